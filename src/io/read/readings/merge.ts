/** Several files as one. */

import { InputError } from "../../../errors.ts";
import { listsFrom, numbering } from "../../../linalg/lists.ts";
import { median } from "../../../linalg/vector.ts";
import type { Points } from "../../../network/types.ts";
import type { Recording } from "./recording.ts";

type Column = "distance" | "sigma" | "lower" | "upper" | "time";

export function merged(parts: Recording[], wantsLog: boolean, notes: string[]): Recording {
  const units = [...new Set(parts.map(({ unit }) => unit))];
  if (units.filter(Boolean).length > 1) {
    throw new InputError("one file is in ångströms and another in metres; convert one of them");
  }
  if (units.length > 1) {
    const stated = units.find(Boolean);
    notes.push(`only some headers state a unit, so took the other distances to be in ${stated}`);
  }
  const all = parts.map(({ ranges }) => ranges);
  const { kind, epochs } = all[0];
  if (all.some((part) => part.kind !== kind || part.epochs?.perSecond !== epochs?.perSecond)) {
    throw new InputError(
      "the tables hold different kinds of readings, or times in different units; give one kind in a run",
    );
  }
  const count = all.reduce((sum, { from }) => sum + from.length, 0);
  const nodes = numbering();
  const [from, to] = [new Int32Array(count), new Int32Array(count)];
  const reference = kind === "difference" ? new Int32Array(count) : undefined;
  const origins = { files: [] as string[], ends: [] as number[], line: new Int32Array(count) };
  let at = 0;
  for (const part of all) {
    const { files, ends, line } = part.origins!;
    origins.files.push(...files);
    origins.ends.push(...ends.map((end) => at + end));
    origins.line.set(line, at);
    const renamed = part.ids.map(nodes.numberOf);
    for (let k = 0; k < part.from.length; k++, at++) {
      from[at] = renamed[part.from[k]];
      to[at] = renamed[part.to[k]];
      if (reference) reference[at] = renamed[part.reference![k]];
    }
  }
  /** A file that lacks the column has its distances there, or `fill`. */
  const column = (name: Column, fill?: number): Float64Array => {
    const values = new Float64Array(count);
    let start = 0;
    for (const part of all) {
      if (part[name] || fill === undefined) values.set(part[name] ?? part.distance, start);
      else values.fill(fill, start, start + part.from.length);
      start += part.from.length;
    }
    return values;
  };
  const labelled = all.find((part) => part.labelled)?.labelled;
  const ranges: Recording["ranges"] = {
    ids: nodes.keys,
    from,
    to,
    distance: column("distance"),
    origins,
    ...labelled && { labelled },
    ...kind && { kind, reference, epochs },
    ...all.some(({ lower }) => lower) && { lower: column("lower"), upper: column("upper") },
  };
  if (all.some(({ sigma }) => sigma)) {
    const usual = median(column("sigma", 0).filter((sigma) => sigma > 0));
    ranges.sigma = column("sigma", usual);
    if (all.some(({ sigma }) => !sigma)) {
      notes.push(`gave the median sigma, ${usual}, to the files that have none`);
    }
  }
  if (all[0].row) ranges.row = listsFrom(all.map(({ row }) => row!)).items;
  if (shareTimes(parts, wantsLog)) ranges.time = column("time");
  if (all.every(({ stamps }) => stamps)) ranges.stamps = all.flatMap(({ stamps }) => stamps!);
  if (all.every(({ events }) => events)) ranges.events = all.flatMap(({ events }) => events!);
  const unit = units.length === 1 ? units[0] : undefined;
  const survey = parts.find((part) => part.survey)?.survey;
  return { ranges, unit, anchors: allAnchors(parts), survey, isCounted: parts[0].isCounted };
}

/** Whether the files' times can be compared. */
function shareTimes(parts: Recording[], wantsLog: boolean): boolean {
  if (parts.some(({ ranges, isCounted }) => !ranges.time || !isCounted !== !parts[0].isCounted)) {
    if (!wantsLog) return false;
    throw new InputError("only some of the logs have times; give a time column to all, or to none");
  }
  return true;
}

/** An anchor is where the first file that names it says. */
function allAnchors(parts: Recording[]): Points | undefined {
  const places = new Map<string, number[]>();
  const placed = parts.filter(({ anchors }) => anchors);
  const kinds = placed.map(({ anchors, survey }) =>
    [anchors!.dim, !survey?.frame, !survey?.depth].join()
  );
  if (new Set(kinds).size > 1) {
    throw new InputError(
      "the tables give their anchors different kinds of coordinates; give all the same columns",
    );
  }
  const dim = placed[0]?.anchors?.dim ?? 3;
  for (const { anchors } of placed) {
    anchors?.ids.forEach((id, k) => {
      if (!places.has(id)) {
        places.set(id, [...anchors.coordinates.subarray(dim * k, dim * (k + 1))]);
      }
    });
  }
  if (places.size === 0) return undefined;
  const coordinates = Float64Array.from([...places.values()].flat());
  return { ids: [...places.keys()], dim, coordinates };
}
