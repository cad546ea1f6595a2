/** Keeps some readings with their unused cells, one of which may say which experiment they are of. */

import type { Labelled } from "../../../network/types.ts";
import { HAS_CLOCK } from "../cells/clock.ts";
import { type Name, parseName } from "../cells/names.ts";

/** The readings among so many first nodes make a network that is quick to solve. */
const MOST_NODES = 500;
/** Each time that so many more are kept, half as many of the rest are. */
const PLENTY = 4000;
/** A column with more values than this counts or measures something, unless its name says not. */
const MOST_GROUPS = { named: 200, other: 8 };

const EXPERIMENT =
  /^(experiment|exp|run|session|trial|test|take|survey|campaign|setup|scenario|layout|config|configuration|dataset|batch|day|date|file)(id|name|no|nr|number)?$/;
/** These tell of a moment, or of one reading. */
const NO_EXPERIMENT =
  /^(|t|k|i|n|time|timestamp|datetime|millis|micros|step|timestep|epoch|round|sample|frame|counter|count|seq|sequence|index|idx|tick|cycle|n?los|status|valid|quality|units?|rssi?|snr|topic\d+|[xyz])$/;

export class Labels {
  readonly #rows: Labelled["rows"] = [];
  /** Each row's number among the readings. */
  readonly #numbers: number[] = [];
  #columns: { column: number; name: string; most: number; groups: Set<string> }[];
  /** The share of the readings that is kept, and a generator of chance that has no period of a log. */
  #share = 1;
  #chance = 1;

  /** `isTaken` says whether a column has a role. */
  constructor(header: string[], isTaken: (column: number) => boolean) {
    this.#columns = header.flatMap((text, column) => {
      const name = parseName(text);
      if (isTaken(column) || NO_EXPERIMENT.test(name.words[0] ?? "") && !isExperiment(name)) {
        return [];
      }
      const most = isExperiment(name) ? MOST_GROUPS.named : MOST_GROUPS.other;
      return [{ column, name: text, most, groups: new Set<string>() }];
    });
  }

  get isOpen(): boolean {
    return this.#columns.length > 0;
  }

  wants(from: number, to: number): boolean {
    if (!this.isOpen || from >= MOST_NODES || to >= MOST_NODES) return false;
    this.#chance = (Math.imul(this.#chance, 1664525) + 1013904223) >>> 0;
    return this.#chance < this.#share * 2 ** 32;
  }

  add(row: Labelled["rows"][number], reading: number): void {
    this.#numbers.push(reading);
    if (this.#rows.push(row) % PLENTY === 0) this.#share /= 2;
    for (const each of this.#columns) {
      const cell = row.cells[each.column] ?? "";
      each.groups.add(cell);
      if (HAS_CLOCK.test(cell)) each.most = MOST_GROUPS.other;
    }
    this.#columns = this.#columns.filter(({ groups, most }) => groups.size <= most);
  }

  /**
   * Undefined unless some column parts the rows into a few groups. A tag in a log may be elsewhere
   * at each `time`, which only the `kept` readings have, and so is a node for each.
   */
  found(time?: Float64Array, kept?: Int32Array): Labelled | undefined {
    const columns = this.#columns.filter(({ groups }) => groups.size > 1)
      .sort((a, b) => b.most - a.most).map(({ column, name }) => ({ column, name }));
    if (columns.length === 0) return undefined;
    if (!time) return { columns, rows: this.#rows };
    const places = kept && new Map(Array.from(kept, (reading, at) => [reading, at]));
    const rows = this.#rows.flatMap((row, k) => {
      const at = places ? places.get(this.#numbers[k]) : this.#numbers[k];
      return at === undefined ? [] : [{ ...row, from: `${row.from}@${time[at]}` }];
    });
    return { columns, rows };
  }
}

function isExperiment({ key }: Name): boolean {
  return EXPERIMENT.test(key);
}
