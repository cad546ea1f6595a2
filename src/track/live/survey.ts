import { stationsOf } from "../../kinds/mod.ts";
import { SCALE } from "../../model/ranges.ts";
import { type Estimate, keyOf } from "../../model/variables.ts";
import { fromStations } from "../../search/stations.ts";
import { Window } from "./window.ts";

/**
 * A start for the stations' offsets, from some of the rounds taken as still. As in `offsetsFrom`,
 * it is for the kinds in which no common offset has brought them within reach.
 */
export function surveyedOffsets({ site, history, rounds }: Window): Estimate[] {
  const { kind, dim, options } = site;
  if (options.offset !== "each" || !kind.guesses.areNeeded || kind.guesses.offset) return [];
  const full = rounds.filter((k) =>
    new Set(history.to.slice(history.firstEdge[k], history.firstEdge[k + 1])).size >
      dim + kind.ownUnknowns
  );
  if (full.length === 0) return [];
  const stride = Math.ceil(full.length / kind.sampleRounds);
  const sample = new Window(site, history, full.filter((_, k) => k % stride === 0), NaN);
  const network = { ...sample.network, paths: undefined };
  const still = site.modelOf({ network, names: sample.names });
  return [
    fromStations(still, network.known, stationsOf(sample.network)!).estimate(),
  ];
}

/** The first round alone has set the scale of a kind that needs no survey, and all can do better. */
export function guessedScale({ site: { kind }, network }: Window): Estimate[] {
  const guesses = !kind.guesses.areNeeded && kind.scaleGuesses?.(network, network.known);
  return guesses ? [{ keys: [keyOf(SCALE.name, "0")], values: [guesses[0]] }] : [];
}
