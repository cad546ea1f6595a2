import type { Instants } from "../cells/instants.ts";
import type { Numbers } from "../cells/numbers.ts";
import type { Readings } from "../readings/readings.ts";
import type { MeasurementColumns } from "./measurement_columns.ts";
import { Skimmer } from "./skim.ts";
import { END, FROM, ROW, TIME, TO } from "./split_lines.ts";

/** The fast path for a long table of arrivals. */
export class ArrivalSkimmer extends Skimmer {
  constructor(
    { layout, from, to, values }: MeasurementColumns,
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

  protected keep(bytes: Uint8Array, row: number, line: number): boolean {
    const { cells, instants, readings: { store, ids } } = this;
    const start = cells[ROW * row + TIME], end = cells[ROW * row + TIME + END];
    if (!instants.takeBytes(bytes, start, end)) return false;
    const from = this.nodeAt(bytes, row, FROM), to = from < 0 ? -1 : this.nodeAt(bytes, row, TO);
    if (to < 0 || to === from) return false;
    store.values.distance![store.count] = instants.ofBytes(bytes, start, end, ids.list[from]);
    store.put(from, to, line);
    return true;
  }
}
