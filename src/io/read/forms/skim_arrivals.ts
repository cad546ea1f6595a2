import { Ids } from "../cells/ids.ts";
import type { Numbers } from "../cells/numbers.ts";
import type { Readings } from "../readings/readings.ts";
import type { Arrivals } from "./arrivals.ts";
import type { MeasurementColumns } from "./measurement_roles.ts";
import { Skimmer } from "./skim.ts";
import { END, FROM, ROW, SIGMA, TAG, TIME, TO } from "./split_lines.ts";

/** The fast path for a long table of arrivals. */
export class ArrivalSkimmer extends Skimmer {
  /** Events and tags, unless the event's cell alone names the node. */
  readonly #labels?: Ids;
  readonly #hasTags: boolean;
  /** Of the last row, which is mostly of the same event: its labels, and their node. */
  #event = -1;
  #tag = -1;
  #node = -1;

  constructor(
    { layout, from, tag, to, values }: MeasurementColumns,
    private readonly sigma: { column: number; perSecond: number } | undefined,
    delimiter: number,
    numbers: Numbers,
    readings: Readings,
    private readonly arrivals: Arrivals,
  ) {
    super(layout.width, delimiter, numbers, readings);
    this.roles[from!] = FROM;
    this.roles[to!] = TO;
    this.roles[values[0]] = TIME;
    if (tag !== undefined) this.roles[tag] = TAG;
    if (sigma) this.roles[sigma.column] = SIGMA;
    this.#hasTags = tag !== undefined;
    if (this.#hasTags || readings.request.wantsLog) this.#labels = new Ids(readings.input);
  }

  protected keep(bytes: Uint8Array, row: number, line: number): boolean {
    const { cells, values, sigma, arrivals, readings: { store } } = this, labels = this.#labels;
    const at = ROW * row + TIME;
    if (!arrivals.instants.takeBytes(bytes, cells[at], cells[at + END])) return false;
    if (sigma && values[2 * row + 1] === 0) return false;
    const from = labels ? this.#labelled(labels, bytes, row, line) : this.nodeAt(bytes, row, FROM);
    const to = from < 0 ? -1 : this.nodeAt(bytes, row, TO);
    if (to < 0 || to === from) return false;
    const event = labels ? labels.list[this.#event] : "";
    store.values.distance![store.count] = arrivals.seconds(from, event, to);
    if (sigma) store.values.sigma![store.count] = values[2 * row + 1] / sigma.perSecond;
    store.put(from, to, line);
    return true;
  }

  /** The node of a row's event and tag, or -1. */
  #labelled(labels: Ids, bytes: Uint8Array, row: number, line: number): number {
    const { cells } = this, at = ROW * row, hasTags = this.#hasTags;
    const event = labels.addBytes(bytes, cells[at + FROM], cells[at + FROM + END]);
    const tag = hasTags ? labels.addBytes(bytes, cells[at + TAG], cells[at + TAG + END]) : 0;
    if (event < 0 || tag < 0) return -1;
    if (event === this.#event && tag === this.#tag) return this.#node;
    const { list } = labels;
    this.#event = event;
    this.#tag = tag;
    return this.#node = this.arrivals.nodeOf(hasTags ? list[tag] : undefined, list[event], line);
  }
}
