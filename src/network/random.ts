/** The fractions of its multiples spread evenly, and have no period. */
export const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** A seeded generator (sfc32), so that runs repeat on any machine. */
export class Random {
  readonly #state = new Int32Array(4);

  constructor(seed: number) {
    this.#state.set([0x9e3779b9, Math.floor(seed / 2 ** 32), seed, 1]);
    for (let k = 0; k < 15; k++) this.uniform();
  }

  /** In [0, 1). */
  uniform(): number {
    const s = this.#state;
    const sum = (s[0] + s[1] + s[3]++) | 0;
    s[0] = s[1] ^ (s[1] >>> 9);
    s[1] = s[2] + (s[2] << 3);
    s[2] = ((s[2] << 21) | (s[2] >>> 11)) + sum;
    return (sum >>> 0) / 2 ** 32;
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** An integer in [0, count). */
  below(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  permutation(count: number): Int32Array {
    const order = new Int32Array(count);
    for (let k = 0; k < count; k++) {
      const other = this.below(k + 1);
      order[k] = order[other];
      order[other] = k;
    }
    return order;
  }
}
