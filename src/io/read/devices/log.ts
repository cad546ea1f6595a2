/** Reads what any device printed, passing over prompts and other chatter. */

import type { Points } from "../../../network/types.ts";
import { COMMENT, type Line, type Lines } from "../bytes/lines.ts";
import { scale, targetOf, unitNamed } from "../cells/units.ts";
import { type Claims, Sure } from "../forms/form.ts";
import { type Input, quoted, Tally } from "../input.ts";
import { Readings } from "../readings/readings.ts";
import type { Recording, Request } from "../readings/recording.ts";
import type { Device, Printed } from "./device.ts";
import { prefixOf } from "./prefix.ts";

// deno-lint-ignore no-control-regex
const TERMINAL_CODES = /\0|\x1b\[[\d;]*[A-Za-z]/g;
/** In characters. A round of a thousand anchors is shorter. */
const LONGEST_LINE = 2 ** 17;

/** What a line holds; "broken" for a damaged one. */
type LineParser = (text: string) => Printed[] | "broken";

function lineParser(device: Device): LineParser {
  const parse = device.parser();
  return (text) => {
    if (text.length > LONGEST_LINE) return "broken";
    const line = text.replace(TERMINAL_CODES, "").trim(), start = line.search(device.start);
    const prefix = start < 0 ? undefined : prefixOf(line.slice(0, start));
    return (prefix && parse(line.slice(start), prefix)) ??
      (device.fragment.test(line) ? "broken" : []);
  };
}

/** It is surer for each of the first lines that has readings. */
export function claimsOf(device: Device): Claims {
  return ({ start, lines, input }, request) => {
    const parse = lineParser(device),
      hasReadings = (text: string): boolean => {
        const found = COMMENT.test(text) ? [] : parse(text);
        return found !== "broken" && found.some(({ readings }) => readings?.length);
      };
    const count = start.split(/[\r\n]+/).filter(hasReadings).length;
    const read = (): Promise<Recording> => {
      if (!lines) throw input.refusal("a device's log must be text; save it as CSV");
      return readLog(device, lines, request);
    };
    const sureness = count > 0 ? Sure.CERTAIN + count : Sure.HARDLY;
    return Promise.resolve(count > 0 || request.format.shapes ? { sureness, read } : undefined);
  };
}

async function readLog(device: Device, lines: Lines, request: Request): Promise<Recording> {
  const { input } = lines, parse = lineParser(device), broken = new Tally();
  const unit = request.unit ?? unitNamed(device.unit ?? ""), target = unit && targetOf(unit);
  const [times, over] = scale(unit, target), places = new Map<string, number[]>();
  const open = (isStamped: boolean): Readings =>
    new Readings(input, request, {
      perSecond: isStamped ? 1 : undefined,
      isRound: device.isRound,
      lengths: { target, conversions: [[times, over]] },
      places,
    });
  const skip = ({ text, line }: Line): void =>
    input.live ? input.skip(`${quoted(text)} is cut or garbled`, line) : broken.add(line);
  let readings: Readings | undefined, first: Line | undefined;
  for (let line = await lines.next(); line; line = await lines.next()) {
    const found = parse(line.text);
    if (found === "broken") skip(line);
    else {
      for (const { tag, stamp, readings: heard, places: given = [] } of found) {
        for (const [id, place] of given) keepPlace(places, id, place, input);
        if (!heard) continue;
        // The first line may have lost its stamp.
        if (first && stamp && !readings!.stamps) readings = void skip(first);
        first = readings ? undefined : line;
        for (const reading of heard) reading.distance = reading.distance * times / over;
        input.attempt(() =>
          (readings ??= open(!!stamp)).add({ tag, stamp, readings: heard }, line.line)
        );
      }
    }
  }
  broken.report(input, "skipped", "line", "cut short or garbled");
  return { ...await (readings ?? open(false)).finish(), anchors: anchorsAt(places, input) };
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
