import type { Points } from "../../network/types.ts";
import { parseDeviceLine } from "./device_line.ts";
import { type Input, quoted, Tally } from "./input.ts";
import type { Lines } from "./lines.ts";
import type { RawLine } from "./log_line.ts";
import type { Recording, Request } from "./recording.ts";
import { RoundStore } from "./round_store.ts";
import { scale, targetOf } from "./units.ts";

/** Whether the start of a file holds a device's round. */
export function holdsRound(text: string): boolean {
  return text.split(/[\r\n]+/).some((line) => {
    const round = /^\s*(#|%|\/\/)/.test(line) ? undefined : parseDeviceLine(line);
    return typeof round === "object" && round.readings.length > 0;
  });
}

/** Reads what a device printed, passing over prompts and other chatter. */
export async function readDeviceLog(
  lines: Lines,
  input: Input,
  request: Request,
): Promise<Recording> {
  const target = request.unit && targetOf(request.unit);
  const [times, over] = scale(request.unit, target);
  const broken = new Tally();
  const places = new Map<string, number[]>();
  // The first line may have lost its stamp, so the second one decides whether lines have any.
  const waiting: [RawLine, number][] = [];
  let store: RoundStore | undefined;
  const flush = (): RoundStore => {
    store ??= new RoundStore(input, request, waiting.at(-1)?.[0].stamp ? 1 : undefined);
    for (const [round, line] of waiting.splice(0)) store.add(round, line);
    return store;
  };
  for (let found = await lines.next(); found; found = await lines.next()) {
    const round = parseDeviceLine(found.text);
    if (round === "broken") broken.add(found.line);
    if (typeof round !== "object") continue;
    for (const reading of round.readings) {
      reading.distance = reading.distance * times / over;
      if (reading.distance === Infinity) reading.distance = NaN;
      if (reading.place) keepPlace(places, reading.station, reading.place, input);
    }
    if (waiting.push([round, found.line]) > 1 || store) flush();
  }
  broken.report(input, "skipped", "line", "cut short or garbled");
  return {
    ...flush().finish(),
    unit: target?.symbol,
    conversions: [[times, over]],
    anchors: anchorsAt(places, input),
  };
}

function keepPlace(places: Map<string, number[]>, id: string, place: number[], input: Input): void {
  const first = places.get(id);
  if (!first) places.set(id, place);
  else if (first.some((value, axis) => value !== place[axis])) {
    input.note("moved", `the log gives ${quoted(id)} several places; kept the first, ${first}`);
  }
}

function anchorsAt(places: Map<string, number[]>, input: Input): Points | undefined {
  if (places.size === 0) return undefined;
  const coordinates = Float64Array.from([...places.values()].flat());
  if (places.size === 1 || coordinates.some((value, k) => value !== coordinates[k % 3])) {
    return { ids: [...places.keys()], dim: 3, coordinates };
  }
  input.note("unplaced", "the log puts all anchors in one place, so those places were left out");
}
