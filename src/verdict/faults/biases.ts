/** Faults that many ranges share: an offset, a delay for each device, a scale or a unit. */

import { type Fit, SMALL } from "../../fit/fit.ts";
import { MODEST, OFFSET } from "../../model/bias/offsets.ts";
import { knowsSize, type Model } from "../../model/model.ts";
import { anchorsOf } from "../../network/network.ts";
import { guessesFor, pathRatio, stretched } from "../../search/guesses.ts";
import type { Finding, Hypothesis, Suspicion } from "./hypothesis.ts";
import { isOnlyLocal, MOST_OFFSETS } from "./refit.ts";

const UNIT_RATIOS: [number, string][] = [
  [1000, "millimetres and metres, or metres and kilometres"],
  [100, "centimetres and metres"],
  [39.37, "inches and metres"],
  [25.4, "millimetres and inches"],
  [10, "millimetres and centimetres, or ångströms and nanometres"],
  [1 / 0.3048, "feet and metres"],
];
/** A factor within this share of a unit's is that unit's. */
const SAME_FACTOR = 0.05;
/** How much longer than straight the paths between anchors can be. */
const PATHS = { least: 0.75, most: 2.4 };
/** The correlation of residuals and a pattern, squared, from which a large network is refitted. */
const CORRELATED = 4e-4;

export function* biasHypotheses(
  suspicion: Suspicion,
): Iterable<Hypothesis> {
  const { fit, framed: { unit } } = suspicion, { model, network, length } = fit;
  // A fault of all ranges that folded the map would have folded it all over.
  const troubled = suspicion.troubled && !isOnlyLocal(fit);
  const anchors = anchorsOf(network).length, isSmall = length.length <= SMALL;
  if (network.lower) return;
  const guesses = (changed: Model): ReturnType<typeof guessesFor> =>
    troubled ? guessesFor(changed) : [{ model: changed, offset: 0, stretch: 1 }];
  if (!model.offset && (troubled || isSmall || correlatesWith(fit, () => 1))) {
    for (const guess of guesses({ ...model, offset: "auto" })) {
      const finding = ({ state, terms }: Fit) =>
        offsetFinding(guess.offset + state[terms.variables.first(OFFSET)], unit);
      yield { model: guess.model, among: 1, afresh: troubled, finding };
    }
  }
  if (model.offset !== "each" && isSmall && (anchors || network.count) <= MOST_OFFSETS) {
    const text =
      `each ${anchors ? "anchor" : "node"} looks to add a delay of its own to its ranges; ` +
      "--offset each estimates and removes them";
    yield {
      model: { ...model, offset: "each" },
      // Each delay could be early or late, so a common offset that fits as well wins.
      among: 2 ** (anchors || network.count),
      afresh: false,
      finding: () => ({ text }),
    };
  }
  if (
    model.scale || !knowsSize(model) ||
    !(troubled || isSmall || correlatesWith(fit, (e) => length[e]))
  ) {
    return;
  }
  const by = anchors > 1 ? "anchors" : "tapes";
  for (const { model: scaled, stretch } of guesses({ ...model, scale: true })) {
    const finding = ({ terms }: Fit) => scaleFinding(stretch / Math.exp(terms.ranges.logScale), by);
    yield { model: scaled, among: 1, afresh: troubled, finding };
  }
  const paths = troubled ? pathRatio(model) : NaN;
  for (const ratio of UNIT_RATIOS.flatMap(([ratio]) => [ratio, 1 / ratio])) {
    if (!(paths / ratio > PATHS.least && paths / ratio < PATHS.most)) continue;
    yield {
      model: stretched(model, ratio),
      among: 2 * UNIT_RATIOS.length,
      afresh: true,
      finding: () => scaleFinding(ratio, by),
    };
  }
}

/** Edges among which chance gives a tenth of that correlation. */
const CORRELATION_SAMPLE = 100_000;

/** One pass over the residuals, which clears most large networks without a refit. */
function correlatesWith(
  { likelihood, length, weight }: Fit,
  pattern: (e: number) => number,
): boolean {
  const stride = Math.ceil(length.length / CORRELATION_SAMPLE);
  let along = 0, own = 0;
  for (let e = 0; e < length.length; e += stride) {
    along += weight[e] * pattern(e) * likelihood.residual(e, length[e]);
    own += weight[e] * pattern(e) ** 2;
  }
  return along * along > own * CORRELATED * length.length / stride;
}

function offsetFinding(offset: number, unit: number): Finding {
  return {
    text: `all ranges look too ${offset > 0 ? "long" : "short"} by a constant offset of about ` +
      `${Number(Math.abs(unit * offset).toPrecision(2))}; --offset auto estimates and removes it`,
    isOrdinary: Math.abs(offset) < MODEST.offset,
  };
}

/** `ratio` is of the readings to the distances, which are known `by` those things. */
function scaleFinding(ratio: number, by: string): Finding {
  const factor = Math.max(ratio, 1 / ratio);
  const unitRatio = UNIT_RATIOS.find(([known]) => Math.abs(factor / known - 1) < SAME_FACTOR);
  const text = unitRatio
    ? `the ${by} and the distances look to be in different units: the distances are ` +
      `${Number(unitRatio[0].toPrecision(4))} times too ${
        ratio > 1 ? "large" : "small"
      }, as between ` +
      `${unitRatio[1]}; convert one file, or give --unit`
    : `the distances look ${Number(ratio.toPrecision(4))} times what the ${by} imply; check that ` +
      "both are in the same unit, or give --scale auto";
  const isOrdinary = Math.log(factor) < MODEST.scale;
  return { text, spoils: !isOrdinary, isOrdinary };
}
