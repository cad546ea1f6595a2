/** Priors on single unknowns, and what steps must hold. */

import { indicesWhere } from "../linalg/lists.ts";
import { copyPoint } from "../linalg/small.ts";
import { gather, norm } from "../linalg/vector.ts";
import type { Network } from "../network/network.ts";
import type { Team } from "../parallel/team.ts";
import type { Likelihood } from "./likelihood.ts";
import type { Equations, Purpose, Term } from "./term.ts";
import type { Block, Variables } from "./variables.ts";

/** A slope that no data can overcome. */
const HOLDING = 1e30;

/** Each of some unknowns lies about its mean, whatever the others do. */
export class IndependentPrior implements Term {
  readonly #values: number[] = [];

  /**
   * `isHeld`: a best fit would misjudge them, so steps and probes hold them, and they move only by
   * the marginal likelihood.
   */
  constructor(
    readonly name: string,
    readonly places: Int32Array,
    readonly means: Float64Array,
    readonly spreads: Float64Array,
    readonly isHeld = false,
  ) {}

  measure(state: Float64Array): number {
    for (let k = 0; k < this.places.length; k++) this.#values[k] = state[this.places[k]];
    return this.cost();
  }

  linearize(equations: Equations, _: Likelihood, purpose: Purpose): number {
    const holds = this.isHeld && holdsFor(purpose);
    for (let k = 0; k < this.places.length; k++) {
      equations.put(this.places[k], holds ? HOLDING : 1 / this.spreads[k]);
      equations.endRow(holds ? 0 : this.#whitened(k));
    }
    return this.cost();
  }

  cost(): number {
    let sum = 0;
    for (let k = 0; k < this.places.length; k++) sum += this.#whitened(k) ** 2;
    return sum;
  }

  #whitened(k: number): number {
    return (this.means[k] - this.#values[k]) / this.spreads[k];
  }
}

/** For a block with a `spread`. */
export function priorOfBlock(
  { name, size, role, spread }: Block,
  variables: Variables,
  team: Team,
): IndependentPrior {
  const means = team.floats(size), spreads = team.floats(size).fill(spread!);
  return new IndependentPrior(
    name,
    variables.placesOf(name, team),
    means,
    spreads,
    role === "held",
  );
}

/** The given coordinates of uncertain anchors. */
export class AnchorPrior extends IndependentPrior {
  /** `network.known` is kept where the state has those anchors, for moves that hold them still. */
  constructor(readonly network: Network, anchorSigma: Float64Array) {
    const { dim, free, known } = network, nodeOf = (at: number): number => Math.floor(at / 3);
    const places = indicesWhere(
      known.length,
      (at) => at % 3 < dim && anchorSigma[nodeOf(at)] > 0 && !(free[nodeOf(at)] >> at % 3 & 1),
    );
    super("anchors", places, gather(known, places), gather(anchorSigma, places.map(nodeOf)));
  }

  override measure(state: Float64Array): number {
    for (const at of this.places) this.network.known[at] = state[at];
    return super.measure(state);
  }
}

/** Times the stiffness that the anchors' own priors have. */
const FIRMLY = 1e3;

/**
 * Where the scale is estimated, only the given places of uncertain anchors tell the map's size. The
 * best fit would shrink it, since a smaller path bends less. So steps hold it, and errors do not.
 */
export class HeldSize implements Term {
  readonly tiesNodes = true;
  /** On the anchors' coordinates: the growth of the map, in its own standard deviations. */
  readonly #slopes: Float64Array;
  #growth = 0;

  /** It grows about the `exact` anchor, or else about the weighted mean of the others. */
  constructor(private readonly anchors: AnchorPrior, exact?: number) {
    const { places, means, spreads, network } = anchors;
    const centre = new Float64Array(3), total = new Float64Array(3);
    places.forEach((at, k) => {
      const share = spreads[k] ** -2 / (total[at % 3] += spreads[k] ** -2);
      centre[at % 3] += share * (means[k] - centre[at % 3]);
    });
    if (exact !== undefined) copyPoint(centre, 0, network.known, exact);
    const arms = means.map((mean, k) => (mean - centre[places[k] % 3]) / spreads[k]);
    const size = norm(arms) || 1;
    this.#slopes = arms.map((arm, k) => Math.sqrt(FIRMLY) * arm / size / spreads[k]);
  }

  measure(state: Float64Array): number {
    const { places, means } = this.anchors;
    this.#growth = this.#slopes.reduce(
      (sum, slope, k) => sum + slope * (state[places[k]] - means[k]),
      0,
    );
    return this.#growth ** 2;
  }

  linearize(equations: Equations, _: Likelihood, purpose: Purpose): number {
    const holds = Number(holdsFor(purpose));
    this.anchors.places.forEach((at, k) => equations.put(at, holds * this.#slopes[k]));
    equations.endRow(-holds * this.#growth);
    return holds * this.#growth ** 2;
  }

  /** It is no evidence. */
  cost(): number {
    return 0;
  }
}

function holdsFor(purpose: Purpose): boolean {
  return purpose === "step" || purpose === "probe";
}
