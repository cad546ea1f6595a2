/** Reads what any device printed, passing over prompts and other chatter. */

import type { Points } from "../../../network/types.ts";
import { COMMENT, type Line, type Lines } from "../bytes/lines.ts";
import { scale, targetOf, unitNamed } from "../cells/units.ts";
import { type Claims, Sure } from "../forms/form.ts";
import { isRangeHeader } from "../forms/range_names.ts";
import { type Input, quoted } from "../input.ts";
import { type RawLine, Readings } from "../readings/readings.ts";
import type { Recording, Request } from "../readings/recording.ts";
import type { Device, Printed } from "./device.ts";
import { cleaned, Garbled } from "./garbled.ts";
import { prefixOf, unquoted } from "./prefix.ts";

const BROKEN: Printed[] = [{ isBroken: true }];

export function noMatch(input: Input): Error {
  return input.refusal(
    "no line has a reading that matches --pattern; compare it with a line of the log",
  );
}

function lineParser(device: Device, input?: Input): (text: string) => Printed[] {
  const parse = device.parser();
  return (text) => {
    const line = cleaned(text);
    if (line === undefined) return BROKEN;
    const start = line.search(device.start);
    const { other, ...prefix } = (start >= 0 && prefixOf(line.slice(0, start))) || { other: null };
    const own = line.slice(start), isQuoted = line[start - 1] === '"';
    const found = other === null
      ? undefined
      : (isQuoted && parse(unquoted(own), prefix)) || parse(own, prefix);
    if (other && found?.length && !device.repeatsAll) {
      input?.note(
        "prefix",
        `passed over ${quoted(other)} before a device's line, and any such text`,
      );
    }
    return found ?? (device.fragment.test(line) ? BROKEN : []);
  };
}

/** It is surer for each of the first lines that has readings. */
export function claimsOf(device: Device): Claims {
  return ({ start, lines, input }, request) => {
    const parse = lineParser(device), texts = start.split(/[\r\n]+/);
    const count =
      texts.filter((text) =>
        parse(text).some(({ readings }) => readings?.length) && !COMMENT.test(text)
      ).length;
    const { line, remedy } = device.positionsAlone ?? {};
    const position = count === 0 && line && texts.find((text) => line.test(text));
    const read = (): Promise<Recording> => {
      if (position) {
        throw input.refusal(
          `${quoted(position)} is a position, and the log has no ranges; ${remedy}`,
        );
      }
      if (!lines) throw input.refusal("a device's log must be text; save it as CSV");
      return readLog(device, lines, request);
    };
    const isAsked = !!request.format.shapes,
      isAlone = position && texts.every((text) => !isRangeHeader(text.split(",")));
    const sureness = count > 0 || isAlone ? Sure.CERTAIN + count : isAsked && Sure.HARDLY;
    return Promise.resolve(sureness ? { sureness, read } : undefined);
  };
}

/** Of a stamp: none, a bare number, or a date or clock time. */
function kindOf(stamp?: string): string {
  return !stamp ? "none" : /^[\d.,]+$/.test(stamp) ? "number" : "clock";
}

async function readLog(device: Device, lines: Lines, request: Request): Promise<Recording> {
  const { input } = lines, parse = lineParser(device, input), garbled = new Garbled(input);
  const unit = request.unit ?? unitNamed(device.unit ?? ""), target = unit && targetOf(unit);
  const [times, over] = scale(unit, target), places = new Map<string, number[]>();
  let readings: Readings | undefined, count = 0;
  const open = (stamp?: string): Readings =>
    readings = new Readings(input, request, {
      perSecond: stamp ? device.perSecond ?? 1 : undefined,
      isRound: device.isRound,
      lengths: { target, conversions: [[times, over]] },
      places,
    });
  const add = (round: RawLine, { line }: Line): void =>
    input.attempt(() => (readings ?? open(round.stamp)).add(round, line));
  // The first line may have lost its stamp, or have the end of a reading for one. The second tells.
  let first: { round: RawLine; line: Line; isHeld: boolean } | undefined;
  for (let line = await lines.next(); line; line = await lines.next()) {
    const found = parse(line.text);
    if (found.some(({ isBroken }) => isBroken)) garbled.add(line);
    else if (device.repeatsAll && found.length > 0 && !input.live) readings = undefined;
    for (const { tag, stamp, readings: ranges, places: given = [] } of found) {
      if (ranges && count++ > 1 && kindOf(stamp) === "number" && readings && !readings.stamps) {
        garbled.add(line);
        continue;
      }
      for (const [id, place] of given) keepPlace(places, id, place, input);
      if (!ranges) continue;
      for (const reading of ranges) reading.distance = reading.distance * times / over;
      const round = { tag, stamp, readings: ranges };
      if (count === 1) {
        first = { round, line, isHeld: kindOf(stamp) === "number" && line.line === 1 };
      } else if (count === 2 && kindOf(stamp) !== kindOf(first!.round.stamp)) {
        readings = void garbled.add(first!.line);
      } else if (count === 2 && first!.isHeld) add(first!.round, first!.line);
      if (count > 1 || !first!.isHeld) add(round, line);
    }
  }
  if (count === 1 && first!.isHeld) add(first!.round, first!.line);
  garbled.report();
  if (count === 0 && request.pattern) throw noMatch(input);
  return { ...await (readings ?? open()).finish(), anchors: anchorsAt(places, input) };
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
