import type { Instants } from "../cells/instants.ts";
import type { Numbers } from "../cells/numbers.ts";
import type { Readings } from "../readings/readings.ts";
import type { Heard } from "./heard_columns.ts";
import { FROM, Skimmer, TIME, TO } from "./skim.ts";

/** The fast path for a long table of arrivals. */
export class ArrivalSkimmer extends Skimmer {
  constructor(
    { layout, from, to, values }: Heard,
    delimiter: number,
    numbers: Numbers,
    readings: Readings,
    private readonly instants: Instants,
  ) {
    super(layout.width, delimiter, numbers, readings);
    this.roles[from!] = FROM;
    this.roles[to!] = TO;
    this.roles[values[0]] = TIME;
  }

  protected keep(bytes: Uint8Array): boolean {
    const { starts, ends, instants, readings: { store, ids } } = this;
    if (!instants.takeBytes(bytes, starts[TIME], ends[TIME])) return false;
    const from = ids.addBytes(bytes, starts[FROM], ends[FROM]);
    const to = from < 0 ? -1 : ids.addBytes(bytes, starts[TO], ends[TO]);
    if (to < 0 || to === from) return false;
    store.values.distance![store.count] = instants.ofBytes(
      bytes,
      starts[TIME],
      ends[TIME],
      ids.list[from],
    );
    store.from[store.count] = from;
    store.to[store.count++] = to;
    return true;
  }
}
