/** Chooses mounts one by one, and then exchanges each for the best other until none gains. */

import { Random } from "../network/random.ts";
import type { Run } from "../run.ts";
import type { Coverage, Price, Reach } from "./coverage.ts";

/** Each further anchor of a cell gains more than the last, so that few are not spread too thin. */
const LACKING = [0, 1, 1.2, 1.3];
/** In typical errors, squared: the most that a covered cell costs, and what one without cover does. */
const COSTS = { most: 400, uncovered: 1e5 };
/** The links that the shaking may look at in all, and the most shakes. */
const EFFORT = { links: 1.5e8, shakes: 24 };
const MOST_PASSES = 8;

/** Cover first, and then the RMS error. `typical` is the error of a typical reading. */
export function leastError(typical: number): Price {
  return {
    covered: (square) => Math.min(COSTS.most, square / typical ** 2),
    lacking: (anchors) => COSTS.uncovered * LACKING[anchors],
  };
}

/** A soft count of the cells beyond the target, with a slope that leads the far ones in. */
export function mostWithin(target: number): Price {
  return {
    covered(square) {
      const ratio = square / target ** 2, steep = (ratio * ratio) ** 3;
      return (1 - 1 / (1 + steep) + ratio / (ratio + 4)) / 2;
    },
    lacking: (anchors) => LACKING[anchors] + 0.1,
  };
}

export class Layout {
  /** Indices into `mounts`. */
  chosen: number[] = [];
  readonly #random = new Random(1);
  readonly #links: number;
  #looked = 0;

  constructor(readonly coverage: Coverage, readonly mounts: Reach[], private readonly run: Run) {
    this.#links = mounts.reduce((sum, { cells }) => sum + cells.length, 0);
  }

  /** Adds the mount that gains most. There must be one left. */
  add(): void {
    const taken = new Set(this.chosen);
    let best = -1, most = -Infinity;
    this.mounts.forEach((mount, k) => {
      const gain = taken.has(k) ? -Infinity : this.coverage.gainOf(mount);
      if (gain > most) [best, most] = [k, gain];
    });
    this.#looked += this.#links;
    this.#put(best);
  }

  /** Takes away the one that is missed least. */
  dropLeast(): void {
    const losses = this.chosen.map((k) => {
      this.coverage.change(this.mounts[k], -1);
      const loss = this.coverage.gainOf(this.mounts[k]);
      this.coverage.change(this.mounts[k], 1);
      return loss;
    });
    this.#take(losses.indexOf(Math.min(...losses)));
  }

  restore(chosen: number[]): void {
    while (this.chosen.length > 0) this.#take(0);
    for (const k of chosen) this.#put(k);
  }

  /**
   * Exchanges, and then tries to escape that minimum by moving two anchors at random, for as long
   * as the effort allows and it is not `enough`.
   */
  async improve(enough: () => boolean = () => false): Promise<void> {
    this.#looked = 0;
    await this.#exchange();
    let best = { chosen: [...this.chosen], cost: this.coverage.cost };
    for (
      let shake = 0;
      shake < EFFORT.shakes && this.#looked < EFFORT.links && !enough();
      shake++
    ) {
      const moved = Math.min(2, this.chosen.length);
      for (let k = 0; k < moved; k++) this.#take(this.#random.below(this.chosen.length));
      const free = [...this.#random.permutation(this.mounts.length)].filter((k) =>
        !this.chosen.includes(k)
      );
      for (const k of free.slice(0, moved)) this.#put(k);
      await this.#exchange();
      if (this.coverage.cost < best.cost || enough()) {
        best = {
          chosen: [...this.chosen],
          cost: this.coverage.cost,
        };
      } else this.restore(best.chosen);
    }
  }

  async #exchange(): Promise<void> {
    const count = this.chosen.length,
      most = Math.max(EFFORT.links, MOST_PASSES * count * this.#links);
    for (let turn = 0, unchanged = 0; unchanged < count && turn < MOST_PASSES * count; turn++) {
      const [before] = this.chosen;
      this.#take(0);
      this.add();
      unchanged = this.chosen.at(-1) === before ? unchanged + 1 : 0;
      await this.run.pause(Math.min(1, this.#looked / most));
    }
  }

  #put(mount: number): void {
    this.chosen.push(mount);
    this.coverage.change(this.mounts[mount], 1);
  }

  #take(slot: number): void {
    this.coverage.change(this.mounts[this.chosen.splice(slot, 1)[0]], -1);
  }
}
