import { counted } from "../io/cell.ts";
import type { NodeStatus, Report } from "../result.ts";
import { duration, figure } from "./terminal.ts";

export function isTrustworthy({ nodes, fit, moved }: Report): boolean {
  return nodes.ambiguous === 0 && nodes.unlocated === 0 && fit === "good" && !moved?.length;
}

function noiseInWords({ model, sigma }: Report["noise"]): string {
  if (model === "exact") return "exact distances";
  if (sigma === null) return "";
  return model === "weighted"
    ? `noise ${figure(sigma)} times sigma`
    : `${model} noise ${figure(sigma)}`;
}

/** `located` says what the located points are. */
export function summary(report: Report, located = counted(report.nodes.located, "node")): string {
  const { nodes, noise, outliers, fit, rmsd, method, seconds } = report;
  const score = rmsd?.refined ?? rmsd?.sdp;
  const counts = [...statusCounts(nodes, located), counted(nodes.anchor, "anchor")];
  const quality = [
    fit === "poor" && "poor fit",
    noiseInWords(noise) +
    (report.pathLoss !== undefined && noise.model === "absolute" && noise.sigma ? " dB" : ""),
    outliers && counted(outliers, "outlier"),
    score !== undefined && `RMSD ${figure(score)}`,
  ];
  return clauses(counts, quality, [method, duration(seconds)]);
}

/** `reports` are those of the groups that were solved. */
export function summaryOfGroups(reports: Report[], groups: number, seconds: number): string {
  const nodes = { anchor: 0, located: 0, ambiguous: 0, unlocated: 0 };
  for (const status of Object.keys(nodes) as NodeStatus[]) {
    for (const report of reports) nodes[status] += report.nodes[status];
  }
  const failed = groups - reports.length, poor = reports.filter(({ fit }) => fit === "poor").length;
  return clauses(
    [
      `${counted(reports.length, "group")} solved`,
      failed && `${failed} not`,
      poor && counted(poor, "poor fit"),
    ],
    statusCounts(nodes, counted(nodes.located, "node")),
    [duration(seconds)],
  );
}

function statusCounts({ ambiguous, unlocated }: Report["nodes"], located: string): unknown[] {
  return [
    `${located} located`,
    ambiguous && `${ambiguous} ambiguous`,
    unlocated && `${unlocated} unlocated`,
  ];
}

function clauses(...all: unknown[][]): string {
  return all.map((parts) => parts.filter(Boolean).join(", ")).filter(Boolean).join("; ");
}
