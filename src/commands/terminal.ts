import { harmless } from "../io/cell.ts";
import { type Content, writeFiles } from "../io/write/atomic.ts";

export interface Verbosity {
  quiet?: boolean;
  verbose?: boolean;
}

/** Results go to standard output; everything else here goes to standard error. */
export function print(text: string): Promise<void> {
  return writeFiles([{ path: "-", content: [text, "\n"] }]);
}

export function asJson(value: unknown): string {
  return JSON.stringify(value, null, 2);
}

export function jsonFile(value: unknown): Content {
  return [asJson(value), "\n"];
}

let speaker = (line: string): void => console.error(line);

/** A line on standard error. */
export function say(line: string): void {
  speaker(line);
}

/** All that is said while `work` lasts goes to `other`. */
export async function sayingThrough<T>(other: typeof speaker, work: () => Promise<T>): Promise<T> {
  const usual = speaker;
  speaker = other;
  return await work().finally(() => speaker = usual);
}

export function warn(messages: string[]): void {
  const coloured = Deno.stderr.isTerminal() && !Deno.noColor;
  const label = coloured ? "\x1b[33mwarning:\x1b[0m" : "warning:";
  for (const message of messages) say(`${label} ${harmless(message)}`);
}

/** One file may be given twice, as the anchors and the truth, and would be remarked on twice. */
const noted = new Set<string>();

/** Notes tell how the input was read. They can change the answer, so --quiet keeps them. */
export function note(messages: string[]): void {
  for (const message of messages) {
    if (!noted.has(message)) remark(message);
    noted.add(message);
  }
}

/** A note on something that may happen again. */
export function remark(message: string): void {
  say(`note: ${harmless(message)}`);
}

/** Three significant digits. */
export function figure(value: number): string {
  const rounded = Number(value.toPrecision(3));
  return rounded !== 0 && Math.abs(rounded) < 1e-3 ? rounded.toExponential() : String(rounded);
}

export function duration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(2)} s`;
  if (seconds < 120) return `${Math.round(seconds)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${figure(seconds / 3600)} h`;
}

/** Labels and values in two columns. */
export function labelled(rows: [label: string, value: string][]): string {
  const width = Math.max(...rows.map(([label]) => label.length));
  return rows.map(([label, value]) => `${label.padEnd(width)}  ${value}`).join("\n");
}
