import type { Report } from "../result.ts";
import { counted, duration, figure } from "./terminal.ts";

export function isTrustworthy({ nodes, fit }: Report): boolean {
  return nodes.ambiguous === 0 && nodes.unlocated === 0 && fit === "good";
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
  const counts = [
    `${located} located`,
    nodes.ambiguous && `${nodes.ambiguous} ambiguous`,
    nodes.unlocated && `${nodes.unlocated} unlocated`,
    counted(nodes.anchor, "anchor"),
  ];
  const quality = [
    fit === "poor" && "poor fit",
    noiseInWords(noise) +
    (report.pathLoss !== undefined && noise.model === "absolute" && noise.sigma ? " dB" : ""),
    outliers && counted(outliers, "outlier"),
    score !== undefined && `RMSD ${figure(score)}`,
  ];
  return [counts, quality, [`${method}, ${duration(seconds)}`]]
    .map((parts) => parts.filter(Boolean).join(", ")).filter(Boolean).join("; ");
}
