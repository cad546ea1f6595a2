import { join } from "node:path";
import { run } from "./checkout.ts";

/** Runs a built executable in the new folder `home`, and throws unless its answers are right. */
export function tryOut(executable: string, home: string): void {
  Deno.mkdirSync(home);
  const sfsdp = (line: string) =>
    run(executable, line.split(" "), { cwd: home, clearEnv: true, env: environment(home) });

  const { library } = JSON.parse(sfsdp("doctor --json"));
  if (Deno.build.os === "linux" && !library?.startsWith(home)) {
    throw new Error(`it loaded ${library ?? "no library"} instead of its own OpenBLAS`);
  }
  // Large and sparse enough for a Worker to start.
  sfsdp("generate --sensors 2000 --anchors 100 --range 0.055 --sigma 0 --seed 1 --out .");
  sfsdp(
    "localize distances.csv --anchors anchors.csv --truth truth.csv " +
      "--method patches --threads 2 --plot map.html --report report.json",
  );
  const { rmsd } = JSON.parse(Deno.readTextFileSync(join(home, "report.json")));
  if (!(rmsd.refined < 0.01)) throw new Error(`exact distances gave an RMSD of ${rmsd.refined}`);
}

/** Nothing of the build machine, except the OpenBLAS settings that its processor may need. */
export function environment(home?: string): Record<string, string> {
  const kept = Object.entries(Deno.env.toObject()).filter(([name]) => name.startsWith("OPENBLAS_"));
  return { ...Object.fromEntries(kept), ...(home && { HOME: home }) };
}
