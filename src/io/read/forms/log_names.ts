/** What the columns of a log are called. */

import { matching, type Name } from "../cells/names.ts";

const TICKS: [perSecond: number, spellings: string][] = [
  [1, "s|secs?|seconds?|utc|iso|unix"],
  [1e3, "ms|msecs?|millis|milliseconds?"],
  [1e6, "[uµμ]s|usecs?|micros|microseconds?"],
  [1e9, "ns|nsecs?|nanos|nanoseconds?"],
  [1e12, "ps|psecs?|picos|picoseconds?"],
];
export const TICK = `(in)?(${TICKS.map(([, spellings]) => spellings).join("|")})`;
const TIME = new RegExp(`^(time|timestamp|datetime|unixtime)(${TICK})?$|^(millis|micros)$`);
const COUNTER = new RegExp(`^(step|timestep|epoch)(${TICK})?$|^(round|sample|frame|counter)$`);
const LETTER = new RegExp(`^t(${TICK})?$`);

const ID = "(id|name|label|no|nr|number|addr|address|mac)";
const TAG = new RegExp(`^(tag|rover|robot|mobile|vehicle)${ID}?$`);
const THING = new RegExp(`^(node|device|sensor|point)${ID}?$|^(id|name|addr|address|mac)$`);
const ANCHOR = new RegExp(
  `^(anchor|beacon|station|base|basestation|ap|bssid|responder|landmark)${ID}?$`,
);
const NO_RANGE_WORD = new RegExp(
  "^(rssi?|snr|dbm?|power|rxpower|quality|qf|n?los|status|valid|seq|sequence|index|count|date|" +
    "temp|temperature|humidity|pressure|battery|voltage|units?|notes?|comments?|error|err|std|sigma|var|variance|" +
    "topic\\d+|tof|toa|rtt|angle|bearing|azimuth|heading|yaw|pitch|roll|speed|true|truth|gt)$",
);
const COORDINATE = /^(pos|est|acc|gyro|mag)?[xyz]$|^(lat|lon|latitude|longitude|alt|height|depth)$/;

/** The likeliest time among the columns that are not `taken`. */
export function timeColumn(names: Name[], taken: unknown[] = []): number | undefined {
  return [TIME, COUNTER, LETTER].flatMap((pattern) => matching(names, pattern))
    .find((column) => !taken.includes(column));
}

/** `t` may as well be a target or a node. */
export function isSurelyTime({ key }: Name): boolean {
  return TIME.test(key) || COUNTER.test(key) || (key !== "t" && LETTER.test(key));
}

/** Undefined for what is no unit of time. */
export function ticksOf(unit: string): number | undefined {
  return TICKS.find(([, spellings]) => new RegExp(`^(in)?(${spellings})$`).test(unit))?.[0];
}

export function statedTicks(name?: Name): number | undefined {
  return ticksOf(name?.remark?.toLowerCase() ?? name?.words.at(-1) ?? "");
}

export function ticksPerSecond(name?: Name): number {
  return statedTicks(name) ?? 1;
}

/** By its unit, or by its name where it states none. */
export function isOfTimes(name: Name): boolean {
  return !!statedTicks(name) ||
    (!name.unit && !name.remark && /^(time|timestamp|tof|toa)$/.test(name.key));
}

export const isTag = ({ key }: Name): boolean => TAG.test(key);
export const isAnchor = ({ key }: Name): boolean => ANCHOR.test(key);
/** An id that does not say of which end. */
export const isThing = ({ key }: Name): boolean => THING.test(key);

/** Names that mean something else in a log, but head ids in a list of three columns. */
export function mayHoldIds({ key }: Name, isBesideAnchor: boolean): boolean {
  return /^(|[xyz]|index|count|date|seq|sequence|sample|frame)$/.test(key) ||
    (key === "t" && !isBesideAnchor);
}

/** As in "AP1 RTT(mm)": named for a time, but given as a length. */
export function isTimeOfFlight({ unit, words }: Name): boolean {
  return !!unit && words.length > 1 && words.some((word) => word === "rtt" || word === "tof");
}

/** Something else that devices log: neither an id nor a range. */
export function isAside(name: Name): boolean {
  if (isTimeOfFlight(name)) return false;
  return name.text === "" || isSurelyTime(name) || COORDINATE.test(name.key) ||
    [...name.words, name.remark?.toLowerCase() ?? ""].some((word) => NO_RANGE_WORD.test(word));
}

/** A1, A2, A3. */
export function areNumberedAlike(ids: string[]): boolean {
  const stems = ids.map((id) => /^(\D+)\d+$/.exec(id)?.[1]);
  return stems.every((stem) => stem !== undefined && stem === stems[0]);
}
