/** Messages as `mosquitto_sub -v` prints them, `topic {json}`, with perhaps a time before. */

import type { KindName } from "../../../network/types.ts";
import { COMMENT, type Lines } from "../bytes/lines.ts";
import { matching, type Name, parseName } from "../cells/names.ts";
import { isAnchor, isTag, isThing, timeColumn } from "../forms/log_names.ts";
import { EVENT, RECEIVER, valueColumns, VALUES } from "../forms/measurement_names.ts";
import { candidates } from "../forms/range_names.ts";
import { type Input, quoted } from "../input.ts";
import { exactJson } from "../rows/json.ts";
import { type JsonRecord, recordRows } from "../rows/json_records.ts";
import type { RowSource } from "../rows/table.ts";
import { jsonOf } from "./device.ts";
import { cleaned, Garbled } from "./garbled.ts";
import { splitStamp, unquoted } from "./prefix.ts";

type Fields = Record<string, unknown>;

interface Message {
  stamp?: string;
  /** Of its topic. There are none where only a time stands before the JSON. */
  levels: string[];
  /** Undefined if it is damaged. */
  payload?: Fields;
}

/** One word, or none, after any level of a logger. More are the cells of a table's row. */
const TOPIC = /^[\s,;:|>"-]*(?:\[?[A-Z]+\]? )?([^\s,;|"]*)[\s,;|"]*$/;
const LONGEST_TOPIC = 400;
/** A damaged stream can invent keys without end. */
const MOST_SHAPES = 1000;
/** The most levels of a topic that --columns can name. */
const MOST_LEVELS = 10;

/** What the keys of a message say. */
interface Shape {
  /** Of its best reading, where a distance is 0 and a strength the last. Infinite for none. */
  rank: number;
  hasTime: boolean;
  hasTag: boolean;
  hasAnchor: boolean;
  /** A key such as "id", which does not say of which end. */
  thing?: string;
}

/**
 * As the rows of a table. A broker has other news too, some with the strength of their Wi-Fi, so
 * only messages with the best sort of reading in the `start` count. Undefined where the JSON is
 * only a table's title.
 */
export async function messageRows(lines: Lines, start: string): Promise<RowSource | undefined> {
  const { input } = lines, garbled = new Garbled(input), shapes = new Map<string, Shape>();
  const shapeOf = (payload: Fields): Shape => {
    const keys = Object.keys(payload), text = keys.join();
    if (shapes.size > MOST_SHAPES) shapes.clear();
    return shapes.get(text) ?? shapes.set(text, shapeAmong(keys.map(parseName))).get(text)!;
  };
  const texts = start.split(/[\r\n]+/).filter((text) => /\d/.test(text));
  const first = texts.map(messageOn).filter((message) => !!message?.payload) as Required<Message>[];
  const ranks = first.map(({ payload }) => shapeOf(payload).rank), best = Math.min(...ranks);
  const count = ranks.filter((rank) => rank === best).length;
  const isTitle = 2 * first.length <= texts.length && (count < 2 || best === Infinity) &&
    first.every(({ levels }) => levels.length < 2);
  if (isTitle) return undefined;

  const fromEspresense = espresenseReader();
  async function next(isAhead = false): Promise<JsonRecord | undefined> {
    while (!isAhead || lines.isReady) {
      const line = await lines.next();
      if (!line) return void garbled.report();
      const message = messageOn(line.text), payload = message?.payload;
      if (message && !payload) garbled.add(line);
      if (!payload || shapeOf(payload).rank > best) continue;
      const { stamp, levels } = message, shape = shapeOf(payload);
      const fields = levels[0]?.toLowerCase() === "espresense"
        ? fromEspresense(levels, payload)
        : withTopic(levels, payload, shape, input);
      const time = !shape.hasTime && stamp && { time: stamp };
      if (fields) return { value: { ...time, ...fields }, line: line.line };
    }
  }
  return await recordRows(next, input);
}

/** A spreadsheet may have put the line in one cell, or its parts in several. */
function messageOn(text: string): Message | undefined {
  const whole = cleaned(text) ?? "",
    line = /^"[^"]*\{/.test(whole) ? unquoted(whole.slice(1)) : whole;
  const at = line.indexOf("{"), before = line.slice(0, Math.max(at, 0));
  if (before.length > LONGEST_TOPIC || !/[\s,;|]"?$/.test(before) || COMMENT.test(line)) return;
  const { stamp, rest } = splitStamp(before), topic = TOPIC.exec(rest)?.[1];
  if (topic === undefined) return undefined;
  const json = before.endsWith('"') ? unquoted(line.slice(at)) : line.slice(at);
  return { stamp, levels: topic.split("/").filter(Boolean), payload: jsonOf(exactJson(json)) };
}

function shapeAmong(names: Name[]): Shape {
  const { distance, guessed, ends } = candidates(names);
  const has = (pattern: RegExp): boolean => matching(names, pattern).length > 0;
  const holds = (kind: KindName): boolean => valueColumns(names, kind).length > 0;
  const readings = [distance.length > 0 && !guessed, ...[...VALUES.keys()].map(holds)];
  return {
    rank: readings.includes(true) ? readings.indexOf(true) : Infinity,
    hasTime: timeColumn(names) !== undefined || holds("arrival"),
    hasTag: ends.length > 0 || names.some(isTag) || has(EVENT),
    hasAnchor: ends.length > 0 || names.some(isAnchor) || has(RECEIVER),
    thing: names.find(isThing)?.text,
  };
}

/** The topic stands in for an end that the message does not name. */
function withTopic(levels: string[], payload: Fields, shape: Shape, input: Input): Fields {
  const { hasTag, hasAnchor, thing } = shape, last = levels.length;
  if (last === 0) return payload;
  const fields = { ...payload };
  levels.slice(0, MOST_LEVELS).forEach((level, k) => fields[`topic${k + 1}`] = level);
  if (hasAnchor && !hasTag && !thing) fields.tag = levels.join("/");
  if (hasAnchor || (hasTag && thing)) return fields;
  fields.anchor = levels[last - 1];
  if (!hasTag && !thing && last > 1) fields.tag = levels.slice(0, -1).join("/");
  input.note(
    "topic",
    `took the end of each topic, as in ${quoted(levels[last - 1])}, for the anchor; ` +
      "--columns can name any level, as in from=topic2,to=topic3",
  );
  return fields;
}

/**
 * ESPresense publishes to espresense/devices/TAG/ROOM. Early versions have espresense/rooms/ROOM in
 * its place, or both with the same readings, so the first that comes is kept to.
 */
function espresenseReader(): (levels: string[], payload: Fields) => Fields | undefined {
  let branch: string | undefined;
  return ([, name = "", ...rest], payload) => {
    const { id, distance, rssi } = Object.fromEntries(
      Object.entries(payload).map(([key, value]) => [key.toLowerCase(), value]),
    );
    const own = name.toLowerCase(), tag = rest.length === 2 ? rest[0] : id;
    const isReading = rest.length === (own === "devices" ? 2 : own === "rooms" ? 1 : -1);
    if (!isReading || tag === undefined || own !== (branch ??= own)) return undefined;
    return { tag, anchor: rest.at(-1), distance, rssi };
  };
}
