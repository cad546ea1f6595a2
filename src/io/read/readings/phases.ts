/** A table of seismic picks has P and later phases, which travel at other speeds. */

import type { Name } from "../cells/names.ts";
import { columnOf, type Layout } from "../rows/layout.ts";

/** With any letter for the onset before it, and any first motion or weight after it. */
const FIRST = /^[ie]?p[gnb*1]?[+\-ucd]?[0-4]?$/i;
/** Shear and surface waves, reflections and conversions, and picks of an amplitude. */
const LATER =
  /^([ie]?s[gnb*1]?[+\-ucd]?[0-4]?|[ps]{2,3}[gnb]?|[ps][mc][ps]|[ps]ki?k?[ps]\w{0,3}|[lr]g|l[qr]|i?am\w{0,5})$/i;
export const PHASE = /^(seismic|pick)?phase(hint|type|name|label|code)?$/;

/** By its name, or by holding nothing but P and later phases. */
export function phaseColumn({ body }: Layout, names: Name[], taken: unknown[]): number | undefined {
  const free = [...names.keys()].filter((column) => !taken.includes(column));
  const isPhase = (cell: string): boolean => FIRST.test(cell) || LATER.test(cell);
  return free.find((c) => PHASE.test(names[c].key) && columnOf(body, c).some(isPhase)) ??
    free.find((column) => {
      // A footer has no such cell, and the header may come again.
      const cells = columnOf(body, column).filter((cell) => cell && cell !== names[column].text);
      // With digits they may as well be ids.
      return cells.every((cell) => isPhase(cell) && !/\d/.test(cell)) && cells.some(isP) &&
        !cells.every(isP);
    });
}

/** An associator gives this for the event of a pick that fits none. */
export const NO_EVENT = /^(-1([.,]0*)?|nan|)$/i;

/** Whether the events are numbered as GaMMA and PyOcto do it. */
export function isOfAssociator(event: Name | undefined, phase?: number): boolean {
  return phase !== undefined || /^event(idx|index)$/.test(event?.key ?? "");
}

export function isP(phase: unknown): boolean {
  return typeof phase === "string" && FIRST.test(phase.trim());
}

export function isLater(phase: unknown): boolean {
  return typeof phase === "string" && LATER.test(phase.trim());
}

export function phaseNote(later: string, column = "phase"): string {
  return `used the P picks, and left out later phases such as ${later} in the column "${column}"; ` +
    "--speed is that of P";
}

/** Passes on all but the later phases. A table with no P at all is of the phase that it has. */
export class Picks<Row> {
  #hasP = false;
  readonly #held: [Row, string][] = [];

  /** A live log cannot wait for a P, so until one comes its rows go on. */
  constructor(
    private readonly use: (row: Row) => void,
    private readonly onLater: (phase: string) => void,
    private readonly isLive = false,
  ) {}

  take(row: Row, phase: unknown): void {
    this.#hasP ||= isP(phase);
    if (!isLater(phase) || (this.isLive && !this.#hasP)) this.use(row);
    else if (this.#hasP) this.onLater(phase as string);
    else this.#held.push([row, phase as string]);
  }

  finish(): void {
    for (const [row, phase] of this.#held.splice(0)) {
      if (this.#hasP) this.onLater(phase);
      else this.use(row);
    }
  }
}
