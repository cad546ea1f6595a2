import { InputError } from "../errors.ts";
import { counted, printable } from "../io/cell.ts";
import { checkOutputs, type Content, writeFiles } from "../io/write/atomic.ts";
import { formatPoints, formatRanges } from "../io/write/mod.ts";
import { reasonOf } from "../io/write/target.ts";
import { generate, type GenerateOptions, type TestProblem } from "../study/generate.ts";
import type { Points, Ranges } from "../network/types.ts";
import { note, warn } from "./terminal.ts";

interface Flags extends Omit<GenerateOptions, "points"> {
  out?: string;
  points?: string;
  quiet?: boolean;
}

export async function run({ out, points: path, quiet, ...options }: Flags): Promise<void> {
  if (!out) throw new InputError("say where to write: --out FOLDER or --out FILE.mat");
  if (out === "-") {
    throw new InputError(
      "a network is three files, which cannot be printed; give --out FOLDER or --out FILE.mat",
    );
  }
  const points = path === undefined ? undefined : await readGivenPoints(path);
  const problem = generate({ ...options, points });
  const { ranges, anchors } = problem;
  if (ranges.from.length === 0) {
    throw new InputError("no two nodes lie within range of each other; give a longer --range");
  }
  const files = /\.mat$/i.test(out) ? await asMat(problem, out) : asFolder(problem, out);
  checkOutputs(files.map((file) => file.path), path === undefined ? [] : [path]);
  await writeFiles(files);

  const sensors = ranges.ids.length - anchors.ids.length;
  const alone = unmeasured(ranges, sensors);
  if (alone) warn([`${counted(alone, "sensor")} with no range; a longer --range would reach them`]);
  if (quiet) return;
  console.error(
    `${printable(out)}: ${counted(sensors, "sensor")}, ${counted(anchors.ids.length, "anchor")}, ` +
      counted(ranges.from.length, "range"),
  );
}

async function readGivenPoints(path: string): Promise<Points> {
  const { readPoints } = await import("../io/read/mod.ts");
  const { points, notes } = await readPoints(path, { depth: false, sigma: false });
  note(notes);
  return points;
}

type Files = { path: string; content: Content }[];

async function asMat(problem: TestProblem, path: string): Promise<Files> {
  return [{ path, content: (await import("../io/mat/mod.ts")).formatMatProblem(problem) }];
}

/** anchors.csv is written even when it is empty, so that none is left from an earlier network. */
function asFolder({ ranges, anchors, truth }: TestProblem, folder: string): Files {
  try {
    Deno.mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new InputError(
      `cannot make the folder ${printable(folder)}: ${
        reasonOf(error as Error)
      }; choose another --out`,
    );
  }
  return [
    { path: `${folder}/distances.csv`, content: formatRanges(ranges) },
    { path: `${folder}/anchors.csv`, content: formatPoints(anchors) },
    { path: `${folder}/truth.csv`, content: formatPoints(truth) },
  ];
}

function unmeasured({ from, to }: Ranges, sensors: number): number {
  const alone = new Uint8Array(sensors).fill(1);
  for (let k = 0; k < from.length; k++) {
    alone[from[k]] = 0;
    if (to[k] < sensors) alone[to[k]] = 0;
  }
  return alone.reduce((sum, flag) => sum + flag, 0);
}
