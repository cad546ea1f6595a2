import { counted } from "../io/cell.ts";
import { kindOf } from "../kinds/mod.ts";
import { analyze } from "../library/analyze.ts";
import { findBlend } from "../library/blends.ts";
import { slipWarnings } from "../network/lookalikes.ts";
import { type InputFlags, readProblem } from "./problem.ts";
import { asJson, duration, figure, labelled, print, warn } from "./terminal.ts";

interface Flags extends InputFlags {
  minDegree?: number | "all";
  pathLoss?: [number, number];
  json?: boolean;
}

type Analysis = ReturnType<typeof analyze>;
type Row = [label: string, value: string];

export async function run(sources: string[], flags: Flags): Promise<void> {
  const { ranges, options, truth } = await readProblem(sources, flags);
  const analysis = analyze(ranges, {
    anchors: options.anchors,
    truth,
    dim: flags.dim ?? options.dim ?? options.anchors?.dim,
    minDegree: flags.minDegree ?? options.minDegree,
    speed: flags.speed,
    pathLoss: flags.pathLoss,
  });
  warn([...slipWarnings(ranges.ids, options.anchors), ...analysis.warnings ?? []]);
  const { dim } = analysis, { height, speed, pathLoss } = flags;
  const blend = ranges.labelled &&
    await findBlend(ranges.labelled, ranges.kind, { ...options, dim, height, speed, pathLoss });
  if (blend) warn([blend.warning]);
  await print(flags.json ? asJson(analysis) : asText(analysis, kindOf(ranges).words.unit));
}

function asText(analysis: Analysis, unit?: string): string {
  const advice = analysis.advice.length
    ? analysis.advice.map((line) => `- ${line}`)
    : ["Nothing that counting can show. localize also finds groups that can flip."];
  return [
    labelled([...networkRows(analysis), ...truthRows(analysis, unit), ...costRows(analysis)]),
    "",
    "What to measure next",
    ...advice,
  ].join("\n");
}

function networkRows(analysis: Analysis): Row[] {
  const { dim, nodes, sensors, anchors, readings, pairs, degree, components, weak } = analysis;
  const anchorFacts = [
    anchors.count ? `${anchors.count}, spanning a ${anchors.geometry}` : "none",
    anchors.partlyKnown && `${counted(anchors.partlyKnown, "node")} partly known`,
    anchors.unused && `${anchors.unused} more with no range`,
  ];
  const degrees = degree &&
    `${degree.smallest} to ${degree.largest}, median ${degree.median}, mean ${figure(degree.mean)}`;
  return [
    ["Nodes", `${nodes} in ${dim}D, with ${counted(sensors, "sensor")}`],
    ["Anchors", anchorFacts.filter(Boolean).join("; ").replace("a space", "space")],
    ["Readings", String(readings)],
    [
      "Pairs",
      `${pairs.sensorSensor} sensor-sensor, ${pairs.sensorAnchor} sensor-anchor, ` +
      `${pairs.anchorAnchor} anchor-anchor`,
    ],
    ["Neighbours of a sensor", degrees ?? "none"],
    ["Components", `${components.count}, the largest of ${counted(components.largest, "node")}`],
    ["No path to the frame", counted(components.unreachable, "sensor")],
    ["Too few neighbours", counted(weak.length, "sensor")],
  ];
}

function truthRows({ truth }: Analysis, unit?: string): Row[] {
  if (!truth) return [];
  const { model, sigma } = truth.noise;
  const noise = `${model}, sigma ${figure(sigma)}${
    unit ? ` ${unit}` : `; mean error ${figure(truth.bias)}`
  }`;
  return [["Radio range", figure(truth.radioRange)], ["Noise", model === "exact" ? "none" : noise]];
}

function costRows({ forecast }: Analysis): Row[] {
  const { cliquesBefore, cliquesAfter, selectedRanges, sfsdp, auto } = forecast;
  const cliques = (sizes: typeof cliquesAfter) =>
    sizes
      ? `${sizes.count} of ${sizes.smallest} to ${sizes.largest} nodes, mean ${figure(sizes.mean)}`
      : "too large to count";
  const cost = ({ seconds, bytes }: { seconds: number; bytes: number }) =>
    `about ${duration(Math.max(0.01, seconds))} and ${figure(Math.ceil(bytes / 2 ** 20))} MB`;
  return [
    ["Cliques of all pairs", cliques(cliquesBefore)],
    ["Pairs selected", String(selectedRanges ?? "too many to count")],
    ["Cliques of those", cliques(cliquesAfter)],
    ["--method sfsdp", sfsdp ? cost(sfsdp) : "too large to predict"],
    ["--method auto", `${auto.method}, ${cost(auto)}`],
  ];
}
