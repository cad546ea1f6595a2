import { createHash } from "node:crypto";
import { join } from "node:path";
import { filesUnder, run } from "./checkout.ts";

/** Writes header.sh followed by a gzipped tar of `folder`, to which it first adds Deno. */
export function writeSelfExtracting(folder: string, file: string): void {
  Deno.copyFileSync(Deno.execPath(), join(folder, "deno"));
  const files = filesUnder(folder);
  const archive = `${file}.tar.gz`;
  run("tar", ["czf", archive, ...files], { cwd: folder });
  Deno.writeTextFileSync(file, header(folder, files));
  Deno.writeFileSync(file, Deno.readFileSync(archive), { append: true, mode: 0o755 });
}

function header(folder: string, files: string[]): string {
  const template = Deno.readTextFileSync(new URL("header.sh", import.meta.url));
  return template
    .replace("@ID@", contentHash(folder, files))
    .replace("@FILES@", files.join(" "))
    .replaceAll("@PAYLOAD_LINE@", String(template.split("\n").length));
}

function contentHash(folder: string, files: string[]): string {
  const hash = createHash("sha256");
  for (const name of files) hash.update(`${name}\0`).update(Deno.readFileSync(join(folder, name)));
  return hash.digest("hex").slice(0, 20);
}
