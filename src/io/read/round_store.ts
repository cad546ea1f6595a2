import { Ids } from "./ids.ts";
import type { Input } from "./input.ts";
import type { RawLine } from "./log_line.ts";
import { noDistances, RangeStore } from "./range_store.ts";
import { type Recording, type Request, SOLE_TAG } from "./recording.ts";
import { Rounds } from "./rounds.ts";
import { Stamps } from "./stamps.ts";

/** Gathers a file that has a round on each line. */
export class RoundStore {
  readonly #ids: Ids;
  readonly #nodes = new Map<string, number>();
  readonly #store: RangeStore;
  readonly #stamps?: Stamps;
  readonly #rounds: Rounds<never>[] = [];

  /** `perSecond` is given where the lines have stamps. */
  constructor(
    private readonly input: Input,
    private readonly request: Request,
    perSecond?: number,
  ) {
    this.#ids = new Ids(input);
    this.#store = new RangeStore(input, ["distance", "time"]);
    if (perSecond) this.#stamps = new Stamps(input, perSecond);
  }

  get count(): number {
    return this.#store.count;
  }

  add({ tag = SOLE_TAG, stamp = "", readings }: RawLine, line: number): void {
    const from = this.#node(tag, line);
    const time = this.#stamps?.add(stamp, line) ?? (this.#rounds[from] ??= new Rounds()).ofLine();
    for (const { station, distance } of readings) {
      const to = this.#node(station, line);
      if (distance >= 0) {
        const index = this.#store.push(from, to, line);
        this.#store.values.distance![index] = Math.abs(distance);
        this.#store.values.time![index] = time;
      } else this.request.failures.add(this.#ids.list[to]);
    }
  }

  finish(wantsStamps = this.request.wantsLog): Recording {
    if (this.count === 0) throw noDistances(this.input, this.request.failures.total > 0);
    const recording = { ranges: this.#store.finish(this.#ids.list), isCounted: !this.#stamps };
    if (wantsStamps) this.#stamps?.setStamps(recording);
    this.#stamps?.setTimes(recording, this.request.wantsLog);
    return recording;
  }

  #node(cell: string, line: number): number {
    let node = this.#nodes.get(cell);
    if (node === undefined) this.#nodes.set(cell, node = this.#ids.add(cell, line));
    return node;
  }
}
