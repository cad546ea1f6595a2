/** Blocked spells as a fit's residuals show them: stretches of a link at one raised level. */

import type { Fit } from "../../fit/fit.ts";
import { kindOf } from "../../kinds/mod.ts";
import { median } from "../../linalg/vector.ts";
import type { Spell } from "../../model/bias/spells.ts";
import { linksOf } from "../../model/links.ts";
import { excessOnEdges, type Model } from "../../model/model.ts";
import { NUMBERED } from "../../model/variables.ts";

/** Fewer readings are outliers, each by itself. */
export const LEAST_READINGS = 3;
/** In standard deviations: the least excess, and the miss beyond which a reading is an outlier. */
const FAR = 3;
/** In nats: what a spell costs, with its start, its end and its excess. */
const A_SPELL = (LEAST_READINGS - 0.5) * FAR * FAR / 2;
/** The spells that are followed at once, of those that may be going on. */
const MOST_OPEN = 4;
/** A real radio's lasting errors have a heavy tail, so beside a block they count as this much wider. */
const LASTING_TAIL = 2;

/** The best way to cut a link so far, of those that end in one way. */
interface Cut {
  cost: number;
  /** Of the last spell, which follows the ones `before`; `end` is its last reading's place + 1. */
  first: number;
  end: number;
  level: number;
  weight: number;
  before?: Cut;
}

export function mayBeBlocked({ network, noiseOptions }: Model): boolean {
  return kindOf(network).paths.hasSpells && noiseOptions!.losses.includes("mixture");
}

/**
 * A spell has a sharp start or end, since a level that drifts is a lasting error. Of the `known`
 * ones, those that were going on when their link's readings begin have had their start.
 */
export function spellsInResiduals(fit: Fit, known: readonly Spell[] = []): Spell[] {
  const { network, likelihood, length, terms: { ranges, lasting }, model } = fit;
  const { names = NUMBERED } = model, spells: Spell[] = [], excess = excessOnEdges(fit);
  const knownFrom = new Map(known.map((spell) => [spell.edges[0], spell]));
  const lastingVariance = (LASTING_TAIL * (lasting?.process.size ?? 0)) ** 2;
  for (const link of linksOf(network)) {
    const misses: number[] = [], spreads: number[] = [], going = knownFrom.get(link[0]);
    let isAnyLong = false;
    for (const e of link) {
      const miss = likelihood.residual(e, length[e]) + ranges.lastingOf(e);
      const spread = Math.sqrt(likelihood.variance(e, length[e]) + lastingVariance);
      misses.push(miss);
      spreads.push(spread);
      isAnyLong ||= miss > (FAR - 1) * spread;
    }
    if (!isAnyLong && !going) continue;
    const about = (first: number, end: number): number =>
      median(misses.slice(Math.max(0, first), end));
    for (
      const { first, end, level } of cutsOf(
        misses,
        spreads,
        going && (excess[link[0]] || going.excess),
      )
    ) {
      const rise = about(first, first + LEAST_READINGS) - about(first - LEAST_READINGS, first);
      const fall = about(end - LEAST_READINGS, end) - about(end, end + LEAST_READINGS);
      const isSharp = [rise, fall].some((step) =>
        Math.abs(step) > Math.min(level / 2, FAR * spreads[first])
      );
      const inherited = first === 0 ? going : undefined;
      if (!isSharp && !inherited) continue;
      const name = inherited?.name ?? names.edge(link[first]);
      spells.push({ name, edges: link.slice(first, end), excess: level });
    }
  }
  return spells;
}

function costOf(standardized: number): number {
  return Math.min(FAR * FAR, standardized * standardized) / 2;
}

/** Optimal partitioning, in which each spell's level is the running mean of its sound readings. */
function cutsOf(misses: number[], spreads: number[], going?: number): Cut[] {
  let clear: { cost: number; last?: Cut } = { cost: 0 };
  const open: Cut[] = going
    ? [{ cost: 0, first: 0, end: 0, level: going, weight: LEAST_READINGS / spreads[0] ** 2 }]
    : [];
  for (let k = 0; k < misses.length; k++) {
    const miss = misses[k], spread = spreads[k], least = FAR * spread;
    if (open.length > 0 && open[0].cost < clear.cost) {
      clear = { cost: open[0].cost, last: { ...open[0] } };
    }
    if (miss > least - spread) {
      const cost = clear.cost + A_SPELL;
      open.push({ cost, first: k, end: k, level: miss, weight: 0, before: clear.last });
    }
    clear.cost += costOf(miss / spread);
    if (open.length === 0) continue;
    for (const cut of open) {
      // The level's own error is in the miss.
      const whole = Math.sqrt(spread * spread + 1 / cut.weight);
      const level = Math.max(least, cut.level), weight = 1 / (spread * spread);
      cut.cost += costOf((miss - level) / (cut.weight > 0 ? whole : spread));
      cut.end = k + 1;
      if (Math.abs(miss - cut.level) > FAR * whole) continue;
      cut.level += (miss - cut.level) * weight / (cut.weight += weight);
    }
    if (open.length > 1) open.sort((a, b) => a.cost - b.cost);
    const limit = Math.min(clear.cost, open[0].cost) + 2 * A_SPELL;
    while (open.length > MOST_OPEN || open.at(-1)?.cost! >= limit) open.pop();
  }
  const cuts: Cut[] = [];
  // A known spell goes on through a last reading that may be an outlier.
  for (let cut = open[0]?.cost <= clear.cost ? open[0] : clear.last; cut; cut = cut.before) {
    if (cut.end > cut.first && cut.level > (FAR - 1) * spreads[cut.first]) cuts.push(cut);
  }
  return cuts.reverse();
}
