import { matching, type Name, parseName } from "../cells/names.ts";

/** Names of the two ends, the surest first. */
const PAIRS = ("from:to source:target src:dst source:destination src:dest source:dest src:tgt " +
  "tag:anchor node:anchor sensor:anchor tag:beacon initiator:responder tx:rx sender:receiver " +
  "transmitter:receiver source:receiver station:target origin:destination start:end " +
  "node:neighbor node:neighbour node:peer first:second von:nach row:col row:column " +
  "1:2 0:1 a:b i:j u:v").split(" ").map((pair) => pair.split(":"));
const END_WORDS = new Set(PAIRS.flat().filter((word) => word.length > 1));
/** What is left of "from_id", "TagName" and "node 1" is "from", "tag" and "1". */
const FILLER = /^(id|name|label|no|nr|number|index|idx|addr|address|mac)$/;
const THING = "node|point|pt|id|atom|sensor|device|station|vertex|mic|anchor|tag|index|name|n|p";
const NUMBERED = new RegExp(`^(?:${THING})([012abij])$`);
const QUALIFIED = new RegExp(`^(?:${THING})?(from|to|source|target|tag|anchor)(?:${THING})?$`);

const DISTANCE =
  /^(dist|distances?|ranges?|distanz|entfernung|abstand|strecke|distancia|distanza)$/;
const MEASURED = /^(measured|meas|observed|estimated)(dist|distance|range)$|^(length|len|d|r|dij)$/;
const VAGUE = /^(measurement|measured|reading|value|weight)$/;
const RADIUS = /^radius$/;
const AVERAGE = /^(avg|average|mean|median)$/;
const NOT_A_READING = new RegExp(
  "^(err|error|std|sd|dev|stdev|stddev|sigma|var|variance|true|truth|gt|real|actual|min|max|" +
    "lower|upper|id|no|number|count|time|quality|rate|units?|status|type|sq|squared|bias)$",
);
const OF = "(?:dist|distance|range|d)?";
export const SPREAD = "(?:sigma|σ|sd|std|stde?dev|stdev|standarddeviation|uncertainty)";
const SIGMA = new RegExp(`^${OF}${SPREAD}${OF}$`);
const LOWER = new RegExp(`^${OF}(lower|lowerbound|lowerlimit|lb)${OF}$`);
const UPPER = new RegExp(`^${OF}(upper|upperbound|upperlimit|ub)${OF}$`);
const LEAST = new RegExp(`^${OF}(min|minimum|low|lo)${OF}$`);
const MOST = new RegExp(`^${OF}(max|maximum|high|hi)${OF}$`);

/** For each role, the columns whose name suggests it. More than one is a conflict. */
export interface Candidates {
  ends: [from: number, to: number][];
  distance: number[];
  /** Whether the distance's name leaves doubt. */
  guessed: boolean;
  sigma: number[];
  lower: number[];
  upper: number[];
}

export function candidates(names: Name[]): Candidates {
  // In "A,B,C,D" the letters label a matrix.
  const lettered = names.some((name) => name.key === "c");
  const clear = matching(names, DISTANCE, MEASURED)
    .filter((column) => !lettered || names[column].key.length > 1);
  const bound = (strong: RegExp, weak: RegExp) =>
    clear.length > 0 ? matching(names, strong) : matching(names, strong, weak);
  const lower = bound(LOWER, LEAST);
  const upper = bound(UPPER, MOST);
  const guessed = clear.length + lower.length + upper.length === 0;
  const mentioned = guessed ? mentioningDistance(names) : clear;
  const distance = guessed && mentioned.length === 0
    ? matching(names, VAGUE, AVERAGE, RADIUS)
    : mentioned;
  return { ends: endPairs(names), distance, guessed, sigma: matching(names, SIGMA), lower, upper };
}

export function mentioningDistance(names: Name[]): number[] {
  return names.flatMap(({ words }, column) =>
    words.some((word) => DISTANCE.test(word)) && !words.some((word) => NOT_A_READING.test(word))
      ? [column]
      : []
  );
}

export function isRangeHeader(cells: string[], mayBeProse = false): boolean {
  if (cells.length < 3 || cells.length > 1000) return false;
  if (cells.filter((cell) => /^[^\d.+-]/.test(cell)).length < 3) return false;
  const { ends, distance, guessed, lower, upper } = candidates(cells.map(parseName));
  const isPlainlyNamed = !mayBeProse && !guessed && distance.length === 1 &&
    cells[distance[0]].length > 1 &&
    !cells.some((cell) => /^[\d.,]+$/.test(cell));
  return isPlainlyNamed || (ends.length > 0 && distance.length + lower.length + upper.length > 0);
}

export function isEndWord(name: Name): boolean {
  return END_WORDS.has(stemOf(name));
}

function endPairs(names: Name[]): [number, number][] {
  const stems = names.map(stemOf);
  const pairs = PAIRS.map((
    [from, to],
  ): [number, number] => [stems.indexOf(from), stems.indexOf(to)])
    .filter((pair) => !pair.includes(-1));
  if (pairs.length > 0) return pairs;
  const ends = stems.flatMap((stem, column) => END_WORDS.has(stem) ? [column] : []);
  return ends.length === 2 ? [[ends[0], ends[1]]] : [];
}

function stemOf({ words, key }: Name): string {
  if (/^\d+$/.test(key)) return "";
  const stem = words.filter((word) => !FILLER.test(word)).join("").replace(/(?<=..)id$/, "");
  return NUMBERED.exec(stem)?.[1] ?? QUALIFIED.exec(stem)?.[1] ?? stem;
}

/** These need no search among the names, which would take longer than a small file's rows. */
export const OWN_HEADERS = new Map<
  string,
  { from: number; to: number; distance: number; sigma?: number }
>([
  ["from,to,distance", { from: 0, to: 1, distance: 2 }],
  ["from,to,distance,sigma", { from: 0, to: 1, distance: 2, sigma: 3 }],
]);
