/** A live tag's latest rounds, as columns of numbers. Each window copies its rounds from here. */

import type { LogEdges } from "../../kinds/kind.ts";
import { median } from "../../linalg/vector.ts";
import type { Spell } from "../../model/bias/spells.ts";
import { COLUMNS } from "../../network/network.ts";

/** The rounds that are smoothed to tune the model. Older ones are dropped so many at a time. */
const MOST_ROUNDS = 400, DROPPED = 50;

/** By link: the spell that is going on, whether or not a round has a reading of it. */
export type Ongoing = ReadonlyMap<number, Omit<Spell, "edges">>;

const ALL_CLEAR: Ongoing = new Map();

/** NaN where a round lacks it. */
interface Column {
  name: typeof COLUMNS[number];
  values: number[];
}

/** Rounds are given by their index here, which holds until the next one is opened. */
export class History {
  /** The rounds that have been dropped. A round's serial is this plus its index. */
  dropped = 0;
  /** By round: the time of its first reading, and its first edge; then the number of edges. */
  readonly began: number[] = [];
  readonly firstEdge: number[] = [0];
  readonly ongoing: Ongoing[] = [];
  /** As a node. No id has a line break. */
  readonly names: string[] = [];
  /** Three coordinates a round. */
  readonly points: number[] = [];
  /** By edge: its station's serial, its time, and the reading of its round that it comes from. */
  readonly to: number[] = [];
  readonly time: number[] = [];
  readonly source: number[] = [];
  readonly columns: Column[] = [];

  get last(): number {
    return this.began.length - 1;
  }

  /** The rounds that a smoothing has. */
  get length(): number {
    return Math.min(MOST_ROUNDS, this.began.length);
  }

  /** Of the last round. */
  get serial(): number {
    return this.dropped + this.last;
  }

  /** The last `count` rounds, or as many as there are. */
  latest(count = MOST_ROUNDS): number[] {
    const rounds = [];
    for (let k = Math.max(0, this.last + 1 - count); k <= this.last; k++) rounds.push(k);
    return rounds;
  }

  /** The median time between two rounds; NaN if the clock does not tell it. */
  period(): number {
    return median(this.latest().slice(1).map((k) => this.began[k] - this.began[k - 1])) || NaN;
  }

  /**
   * Starts a round with no edges, where the last one is or else at `first`. From anywhere else, the
   * tag would seem to move while the round is read.
   */
  open(began: number, first: number[]): void {
    const [x, y, z] = this.last < 0 ? first : this.points.slice(-3);
    if (this.began.length === MOST_ROUNDS + DROPPED) this.drop(DROPPED);
    this.began.push(began);
    this.firstEdge.push(this.to.length);
    this.ongoing.push(this.ongoing.at(-1) ?? ALL_CLEAR);
    this.names.push(`\n${this.serial}`);
    this.points.push(x, y, z);
  }

  /** Sets those of the last round, which may have had fewer. */
  setEdges(edges: LogEdges): void {
    const { to, time, source } = edges, first = this.firstEdge[this.last];
    this.firstEdge[this.last + 1] = first + to.length;
    for (let e = 0; e < to.length; e++) {
      this.to[first + e] = to[e];
      this.time[first + e] = time[e];
      if (source) this.source[first + e] = source[e];
    }
    for (const name of COLUMNS) {
      if (!edges[name] || this.columns.some((column) => column.name === name)) continue;
      this.columns.push({ name, values: this.time.map(() => NaN) });
    }
    for (const { name, values } of this.columns) {
      const own = edges[name];
      for (let e = 0; e < to.length; e++) values[first + e] = own ? own[e] : NaN;
    }
  }

  /** How many different stations the rounds from `first` on have, references too; up to `most`. */
  stationsHeard(first: number, most = Infinity): number {
    const { to } = this, heard: number[] = [];
    for (let e = this.firstEdge[Math.max(0, first)]; e < to.length && heard.length < most; e++) {
      if (!heard.includes(to[e])) heard.push(to[e]);
    }
    return heard.length;
  }

  /** It stays the same as readings are added, although the edges after those of the readings move. */
  nameOf(round: number, e: number): string {
    const reading = this.source[this.firstEdge[round] + e] ?? e;
    return `${this.dropped + round}.${reading}${reading === e ? "" : "+"}`;
  }

  /** The first so many rounds. */
  drop(rounds: number): void {
    const { firstEdge } = this, edges = firstEdge[rounds];
    for (const list of [this.began, firstEdge, this.ongoing, this.names]) list.splice(0, rounds);
    this.points.splice(0, 3 * rounds);
    const byEdge = [this.to, this.time, this.source, ...this.columns.map(({ values }) => values)];
    for (const list of byEdge) list.splice(0, edges);
    firstEdge.forEach((_, k) => firstEdge[k] -= edges);
    this.dropped += rounds;
  }

  /** Keeps the rounds from that time on, or else the last, and takes none of them as blocked. */
  startAt(time: number): void {
    const first = this.began.findIndex((began) => began >= time);
    this.drop(first < 0 ? this.last : first);
    this.ongoing.fill(ALL_CLEAR);
  }
}
