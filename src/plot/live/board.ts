/** The present state of a live run, in bounded memory, as its page is sent it. */

import { median } from "../../linalg/vector.ts";
import type { Points } from "../../network/types.ts";
import type { Move } from "../../result.ts";
import { type FixAccount, type LiveRow, stationRow } from "../../result/live.ts";
import type { PlotOptions } from "../build_scene.ts";
import { type Fact, modelFacts } from "../captions.ts";
import { type Box, boxAround } from "../draw/camera.js";
import { backdropNote, withBackdrop } from "../draw/ground.js";
import { fixesOf } from "../draw/moment.js";
import { errorText, residualText } from "../draw/spelling.js";
import { STATUSES } from "../draw/styles.js";
import { pack } from "../pack.ts";
import type { Scene } from "../scene.ts";
import { Health, type Vitals } from "./health.ts";
import { LiveScenes, type Trail } from "./scene.ts";
import { clockText, type Teller, type Trouble } from "./troubles.ts";

export interface LiveState {
  headline: string;
  isLive: boolean;
  isOver: boolean;
  /** Packed. The stations come first. */
  scene: Scene;
  /** What Reset shows. */
  box: Box;
  /** By node of the scene; JSON has null for NaN. Only a station has a `miss`. */
  vitals: (Vitals & { miss?: string })[];
  troubles: Trouble[];
  warnings: string[];
  facts: Fact[];
}

/** The fixes that are kept: of one tag, and of all. */
const TRAIL = { each: 150, all: 6000 };
const MOST_TAGS = 1000, MOST_WARNINGS = 20;
/** The map is framed by the median of so many located fixes of each tag, so a far one cannot. */
const FRAMING_FIXES = 5;
/** States that are no trouble, and are not written on the map. */
const UNREMARKABLE = ["good", "idle", "unsure", "located", "ambiguous"];

export class Board {
  readonly #stations = new Map<string, LiveRow>();
  /** In the order in which they came, which gives them their colours. */
  readonly #tags = new Map<string, Trail & { at: number }>();
  readonly #warnings: string[] = [];
  readonly #health: Health;
  readonly #scenes: LiveScenes;
  #endedAt: number | undefined;

  /** The `anchors` are shown until the run has named its own. `now` is in seconds since 1970. */
  constructor(
    { anchors, ...options }: PlotOptions & { anchors?: Points },
    teller: Teller,
    private readonly now = (): number => Date.now() / 1000,
  ) {
    this.#health = new Health(teller);
    this.#scenes = new LiveScenes(options);
    anchors?.ids.forEach((id, k) => {
      const { dim, coordinates } = anchors;
      this.place(id, [...coordinates.subarray(dim * k, dim * (k + 1))]);
    });
  }

  /** Of a station. */
  place(id: string, place: number[]): void {
    this.#stations.set(id, stationRow(id, place));
    this.#health.placeStation(id, place);
  }

  /** A fix comes with its account. */
  add({ account, ...row }: LiveRow): void {
    if (!account) return this.place(row.id, row.place);
    const at = this.now(), tag = this.#tags.get(row.id) ?? this.#admit(row.id, account, at);
    tag.account = account;
    tag.at = at;
    // After its clock was set back, a tag starts a new trail.
    if (row.time < tag.fixes.at(-1)?.time!) tag.fixes = [];
    if (tag.fixes.push(row) > this.#trail) tag.fixes.shift();
    this.#health.hear(row, account, at);
  }

  /** The fixes that each tag shows. */
  get #trail(): number {
    return Math.min(TRAIL.each, Math.ceil(TRAIL.all / this.#tags.size));
  }

  #admit(id: string, account: FixAccount, at: number): Trail & { at: number } {
    const tags = this.#tags, before = this.#trail, tag = { fixes: [], account, at };
    if (tags.set(id, tag).size > MOST_TAGS) {
      const [oldest] = tags.entries().reduce((a, b) => b[1].at < a[1].at ? b : a);
      tags.delete(oldest);
      this.#health.forgetTag(oldest);
    }
    if (this.#trail < before) {
      for (const { fixes } of tags.values()) fixes.splice(0, fixes.length - this.#trail);
    }
    return tag;
  }

  warn(text: string): void {
    const warnings = this.#warnings;
    if (warnings.unshift(`${clockText(this.now())} ${text}`) > MOST_WARNINGS) warnings.pop();
  }

  moved({ id, by, stamp }: Move): void {
    const [tag] = this.#tags.values();
    this.#health.moved(id, errorText(by, this.#scenes.unitOf(tag.account)), {
      at: this.now(),
      stamp,
    });
  }

  /** With no `text`, the source is back. */
  sourceAway(text?: string): void {
    this.#health.sourceAway(text, this.now());
  }

  /** With no `text`, the run has caught up with its source. */
  lagging(text: string | false): void {
    this.#health.lagging(text, this.now());
  }

  /** Tells of the troubles that have begun or ended. */
  check(): void {
    this.#health.check(this.#endedAt ?? this.now());
  }

  end(): void {
    this.#endedAt ??= this.now();
  }

  /** A `LiveState`, as one line of JSON. */
  state(): string {
    this.check();
    const now = this.#endedAt ?? this.now(), isOver = this.#endedAt !== undefined;
    const tags = [...this.#tags.values()], stoppage = this.#health.stoppage(now);
    const scene = this.#scenes.of([...this.#stations.values()], tags);
    const vitals = this.#vitals(scene, now);
    for (const [node, { state }] of vitals.entries()) {
      if (!UNREMARKABLE.includes(state)) scene.remarks[node] = state;
    }
    const box = framing(scene), stray = scene.ids.length > 0 && backdropNote(box, scene.backdrop);
    const state: LiveState = {
      headline: isOver ? `The run ended at ${clockText(now)}` : stoppage ?? "Live",
      isLive: !stoppage && !isOver,
      isOver,
      scene: pack(scene) as Scene,
      box: withBackdrop(box, scene.backdrop),
      vitals,
      troubles: this.#health.troubles.list(),
      warnings: stray ? [stray, ...this.#warnings] : this.#warnings,
      facts: tags.length > 0 ? modelFacts(tags[0].account.model, scene) : [],
    };
    return JSON.stringify(state);
  }

  #vitals({ readings: { notation } }: Scene, now: number): LiveState["vitals"] {
    const health = this.#health, steps = notation.residualFactor * 10 ** notation.decimals;
    const stations = this.#stations.keys().map((id) => {
      const { miss, ...own } = health.ofStation(id, now);
      return { ...own, miss: residualText(notation, Math.round(miss * steps)) };
    });
    const tags = [...this.#tags].map(([id, { fixes }]) =>
      health.ofTag(id, fixes.at(-1)!.status, now)
    );
    return [...stations, ...tags];
  }
}

/** The stations, and the tags that are steadily located. Silent ones count only if all are. */
function framing({ dim, coordinates, remarks, ids, paths }: Scene): Box {
  const { firstTag, status } = paths!, places = [...coordinates.subarray(0, dim * firstTag)];
  const tags = [...ids.keys().drop(firstTag)], heard = tags.filter((node) => !remarks[node]);
  for (const node of heard.length > 0 ? heard : tags) {
    const latest = fixesOf(paths!, node - firstTag).slice(-FRAMING_FIXES);
    const own = latest.filter((fix) => STATUSES[status[fix]] === "located");
    for (let axis = 0; 2 * own.length > FRAMING_FIXES && axis < dim; axis++) {
      places.push(median(Array.from(own, (fix) => paths!.coordinates[dim * fix + axis])));
    }
  }
  return boxAround([Float64Array.from(places)], dim);
}
