import { printable } from "../io/cell.ts";
import type { Analysis } from "../study/analyze.ts";

const MOST_NAMED = 10;

/** What to measure next, the most valuable first. */
export function adviceFor(analysis: Analysis): string[] {
  return [...onComponents(analysis), ...onAnchors(analysis), ...onWeakNodes(analysis)];
}

function names(ids: string[]): string {
  return ids.map(printable).join(", ");
}

function onComponents({ components: { unreachable, examples }, dim }: Analysis): string[] {
  if (unreachable === 0) return [];
  const others = unreachable > examples.length ? ` and ${unreachable - examples.length} more` : "";
  return [
    `No path leads from ${names(examples)}${others} to the frame: measure at least ${dim + 1} ` +
    "ranges from each such group to the rest.",
  ];
}

function onAnchors({ anchors: { geometry, fixesFrame }, dim }: Analysis): string[] {
  if (fixesFrame) return [];
  if (geometry === "none") {
    return [
      `With no anchors, only the shape can be found: survey ${dim + 1} nodes far apart, or name ` +
      "the axes with --frame.",
    ];
  }
  if (geometry === (dim === 2 ? "line" : "plane")) {
    return [
      `The anchors lie in or near a ${geometry}, so the mirror image may fit as well: add an ` +
      `anchor off that ${geometry}, or choose with --side.`,
    ];
  }
  return [
    `The network can turn about the anchors' ${geometry}: survey more nodes, until ${dim + 1} ` +
    `span ${dim === 2 ? "a triangle" : "a tetrahedron"}.`,
  ];
}

function onWeakNodes({ weak }: Analysis): string[] {
  const lines = weak.slice(0, MOST_NAMED).map(({ id, neighbours, needed, measureTo }) =>
    `${
      printable(id)
    } has ${neighbours} of the ${needed} neighbours that it needs: measure from it ` +
    `to ${measureTo.length ? names(measureTo) : "other nodes"}.`
  );
  if (weak.length <= MOST_NAMED) return lines;
  return [...lines, `And ${weak.length - MOST_NAMED} more like these, which --json lists.`];
}
