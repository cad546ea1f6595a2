import type { Solution } from "../result.ts";
import { AXES, boxAround } from "./draw/camera.js";
import { STATUSES, type StyleName, STYLES } from "./draw/styles.js";
import { counted, grouped, measure, shortened } from "./draw/text.js";
import type { Scene } from "./scene.ts";

const MOST_IDS_NAMED = 5;

/** A style's name in a legend, with how many there are of it. */
export function keyLabel(scene: Scene, style: StyleName): string {
  const status = STATUSES.findIndex((name) => name === style);
  const { label } = STYLES[style];
  if (style === "outlier") return `${label} (${grouped(scene.outliers.length / 2)})`;
  if (status < 0) return label;
  return `${label} (${grouped(scene.status.filter((other) => other === status).length)})`;
}

/** Names the nodes that no picture can show. */
export function unlocatedNote({ ids, status }: Solution): string | undefined {
  const missing = ids.filter((_, node) => status[node] === "unlocated");
  if (missing.length === 0) return undefined;
  const named = missing.slice(0, MOST_IDS_NAMED).map((id) => shortened(id, 24)).join(", ");
  const rest = missing.length - MOST_IDS_NAMED;
  const more = rest > 0 ? ` and ${grouped(rest)} more` : "";
  return `Not drawn: ${counted(missing.length, "unlocated node")} (${named}${more}).`;
}

/** Equal axes leave a thin network's short side without ticks, so its size is given in words. */
export function thinNote({ coordinates, dim, unit }: Scene): string | undefined {
  const { low, high } = boxAround([coordinates], dim);
  const spans = low.slice(0, dim).map((value, axis) => high[axis] - value);
  if (Math.min(...spans) > Math.max(...spans) / 10) return undefined;
  const sizes = spans.map((span, axis) => `${measure(span, unit)} in ${AXES[axis]}`);
  return `The axes share one scale; the nodes span ${sizes.join(", ")}.`;
}

export function poorFitNote({ report }: Solution): string | undefined {
  if (report.fit === "good") return undefined;
  return "The fit is poor: the ranges disagree with this map by more than noise explains.";
}

/** The figures of a run, as pairs of name and value. */
export function summary({ ids, residuals, report }: Solution, scene: Scene): [string, string][] {
  const { model, sigma } = report.noise;
  const size = sigma && measure(sigma, model === "absolute" ? scene.unit : "");
  const lengths: [string, number | undefined][] = [
    ["Range offset", report.offset || undefined],
    ["RMSD before", scene.unrefined ? report.rmsd?.sdp : undefined],
    ["RMSD", finalRmsd(report)],
  ];
  const scale = report.scale ?? 1;
  const factors: [string, string][] = scale === 1
    ? []
    : [["Range scale", `${Number(scale.toPrecision(5))}`]];
  return [
    ["Nodes", grouped(ids.length)],
    ["Ranges", grouped(residuals.from.length)],
    ["Method", report.method],
    ["Noise", size ? `${model}, σ = ${size}` : model],
    ["Fit", report.fit],
    ...factors,
    ...lengths.flatMap(([name, value]): [string, string][] =>
      value === undefined ? [] : [[name, measure(value, scene.unit)]]
    ),
  ];
}

export function finalRmsd({ rmsd }: Solution["report"]): number | undefined {
  return rmsd?.refined ?? rmsd?.sdp;
}
