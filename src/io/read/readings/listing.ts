/** Every reading of the files as it was written, before any is judged to have failed. */

import type { Ranges } from "../../../network/types.ts";
import { FAILED } from "./failed.ts";
import { merged } from "./merge.ts";
import type { Recording } from "./recording.ts";

export class Listing {
  readonly #parts: Recording[] = [];
  #rows = 0;

  /** Gives the part's readings their `row`. */
  add({ ranges, failed = [] }: Recording): void {
    const { kind, epochs, origins } = ranges, count = ranges.from.length + failed.length;
    const places = new Int32Array(ranges.from.length);
    for (let k = 0, skipped = 0; k < places.length; k++) {
      while (skipped < failed.length && failed[skipped].before <= k) skipped++;
      places[k] = k + skipped;
    }
    const spread = <T extends Int32Array | Float64Array>(column: T): T => {
      const whole = new (column.constructor as new (length: number) => T)(count).fill(NaN) as T;
      for (let k = 0; k < places.length; k++) whole[places[k]] = column[k];
      return whole;
    };
    const [from, to, line] = [ranges.from, ranges.to, origins!.line].map(spread);
    const [lower, upper] = [ranges.lower, ranges.upper].map((bound) => bound && spread(bound));
    const reference = ranges.reference && spread(ranges.reference);
    const distance = spread(ranges.distance);
    for (let k = 0; !kind && k < count; k++) {
      if (distance[k] !== FAILED) continue;
      for (const column of [distance, lower, upper]) if (column) column[k] = NaN;
    }

    const ids = ranges.ids.slice(),
      nodes = new Map(failed.length > 0 ? ids.map((id, k) => [id, k]) : []);
    const nodeOf = (id: string): number =>
      nodes.get(id) ?? nodes.set(id, ids.push(id) - 1).get(id)!;
    failed.forEach((own, skipped) => {
      const k = own.before + skipped;
      from[k] = nodeOf(nodes.has(own.from) ? own.from : own.stamp || own.from);
      to[k] = nodeOf(own.to);
      line[k] = own.line;
      if (reference) reference[k] = nodeOf(own.reference!);
    });
    const listed = { ids, kind, from, to, reference, distance, lower, upper };
    const place = { files: origins!.files, ends: [count], line };
    this.#parts.push({ ranges: { ...listed, epochs: epochs && { ...epochs }, origins: place } });
    ranges.row = places.map((k) => this.#rows + k);
    this.#rows += count;
  }

  whole(): Ranges {
    return (this.#parts.length === 1 ? this.#parts[0] : merged(this.#parts, false, [])).ranges;
  }
}
