/** The one table of the reasons for which a node or a fix is ambiguous. */

import type { AmbiguityReason } from "../result.ts";

/** `NONE` if it is not. */
export const Doubt = {
  NONE: 0,
  LOOSE: 1,
  MOVABLE: 2,
  ALTERNATIVE: 3,
  MISFIT: 4,
  CONTESTED: 5,
  MOVING: 6,
  UNHEARD: 7,
  FAR: 8,
  SHARED: 9,
  BLENDED: 10,
} as const;

/** By `Doubt`: the word for it in a result. */
export const WORDS: (AmbiguityReason | null)[] = Object.keys(Doubt).map((name, doubt) =>
  doubt ? name.toLowerCase() as AmbiguityReason : null
);

/** What the words depend on: the open dimensions, and whether a bias was asked for. */
export interface Circumstances {
  dim: number;
  hasBiases: boolean;
  isLive?: boolean;
}

interface Reason {
  doubt: number;
  /** Of a still node, to which the advice adds what to measure; and of a fix, with its remedy. */
  node?(at: Circumstances): string;
  fix?(at: Circumstances): string;
  /** For a table of nodes, where the words of the warning would not suit. */
  brief?: string;
}

/** In the order of their warnings. */
export const REASONS: Reason[] = [
  {
    doubt: Doubt.SHARED,
    fix: () =>
      "the readings jump back and forth between two places, as if two tags had the same id; " +
      "give each its own",
  },
  {
    doubt: Doubt.LOOSE,
    node: ({ dim }) => `each needs ${dim + 1} sound ranges to located nodes`,
    brief: "it has too few sound ranges to located points",
  },
  { doubt: Doubt.UNHEARD, fix: ({ dim }) => `too few stations were heard; a fix needs ${dim + 1}` },
  {
    doubt: Doubt.CONTESTED,
    node: () => "half or more of its ranges are outliers",
    fix: ({ isLive }) =>
      `most ranges around that time are outliers; check them with --residuals${
        isLive ? " on a saved log" : ""
      }`,
  },
  {
    doubt: Doubt.MOVABLE,
    node: () => "the ranges leave room to move",
    fix: ({ hasBiases }) =>
      "the ranges leave room to move; spread the stations more widely" +
      (hasBiases ? ", or walk farther to tell the offset or scale" : ""),
  },
  { doubt: Doubt.FAR, node: () => "the readings give a direction, and no usable range" },
  {
    doubt: Doubt.ALTERNATIVE,
    node: () => "another place fits about as well",
    fix: () => "another path fits about as well; more stations would settle it",
  },
  {
    doubt: Doubt.MISFIT,
    fix: () => "the fit is poor; check the anchors and the unit",
    brief: "the fit is poor",
  },
  { doubt: Doubt.MOVING, brief: "it moved while it was measured" },
  { doubt: Doubt.BLENDED, brief: "the table's experiments put it in different places" },
];

/** Of a still node. */
export function inWords(reason: AmbiguityReason, dim: number): string {
  const { brief, node } = REASONS.find(({ doubt }) => WORDS[doubt] === reason)!;
  return brief ?? node?.({ dim, hasBiases: false }) ?? fixInWords(reason, dim);
}

/** Of a fix, without its remedy. */
export function fixInWords(reason: AmbiguityReason, dim: number): string {
  const { fix } = REASONS.find(({ doubt }) => WORDS[doubt] === reason)!;
  return fix?.({ dim, hasBiases: false }).split(";")[0] ?? inWords(reason, dim);
}
