import { existsSync } from "node:fs";
import { join } from "node:path";
import { notice } from "./bundle.ts";
import { ROOT, run } from "./checkout.ts";

const LIBRARIES = join(ROOT, ".tools", "lib");

/** Copies OpenBLAS and the libraries it needs into `folder`, and adds their notices. */
export function addOpenblas(folder: string): void {
  if (!existsSync(join(LIBRARIES, "libopenblas.so.0"))) fetchOpenblas();
  for (const { name } of Deno.readDirSync(LIBRARIES)) {
    if (name.includes(".so.")) Deno.copyFileSync(join(LIBRARIES, name), join(folder, name));
  }
  const notices = {
    "OpenBLAS and LAPACK": join(LIBRARIES, "openblas.copyright"),
    "libgfortran, libquadmath and libgcc_s, from GCC": join(LIBRARIES, "gcc.copyright"),
    // GCC's notice refers to these two.
    "GNU General Public License 3": "/usr/share/common-licenses/GPL-3",
    "GNU Lesser General Public License 2.1": "/usr/share/common-licenses/LGPL-2.1",
  };
  for (const [title, file] of Object.entries(notices)) {
    addNotice(folder, title, Deno.readTextFileSync(file));
  }
}

/** Deno's binary comes without its licence file; the licence is MIT, like ours. */
export function addDenoNotice(folder: string): void {
  const licence = Deno.readTextFileSync(join(ROOT, "LICENSE"))
    .replace(/^Copyright.*$/m, "Copyright 2018-2026 the Deno authors");
  addNotice(folder, `Deno ${Deno.version.deno}`, licence);
}

function addNotice(folder: string, title: string, text: string): void {
  Deno.writeTextFileSync(join(folder, "NOTICES.txt"), notice(title, text), { append: true });
}

function fetchOpenblas(): void {
  try {
    run("sh", ["scripts/lib/fetch_openblas.sh", LIBRARIES]);
  } catch {
    throw new Error("cannot fetch OpenBLAS; build on Debian or Ubuntu, with its archive in reach");
  }
}
