/** The report as plain text, which has no map. */

import { harmless } from "../io/cell.ts";
import type { Block, Section, Table } from "./blocks.ts";

const WIDTH = 96;
const LINE = new RegExp(`\\S.{0,${WIDTH - 1}}(?= |$)|\\S+`, "g");

/** An id must neither start a line of its own nor steer a terminal. */
function plain(text: string): string {
  return harmless(text).replaceAll("\n", "\\u000a");
}

function wrapped(text: string, indent = ""): string {
  return plain(text).match(LINE)?.join(`\n${indent}`) ?? "";
}

function underlined(text: string, mark: string): string {
  return `${plain(text)}\n${mark.repeat(Math.min(WIDTH, plain(text).length))}`;
}

export function chapter(title: string, sections: Section[]): string {
  const parts = sections.flatMap(({ heading, blocks }) => {
    const texts = blocks.map(block).filter(Boolean);
    return texts.length > 0 ? [underlined(heading, "-"), ...texts] : [];
  });
  return [underlined(title, "="), ...parts, ""].join("\n\n");
}

export function whole(_title: string, chapters: string[], footer: string): Iterable<string> {
  return [...chapters, `${footer}\n`];
}

function block(own: Block): string {
  if (typeof own === "string") return wrapped(own);
  if ("facts" in own) {
    const width = 2 + Math.max(...own.facts.map(([name]) => name.length));
    return own.facts.map(([name, value]) => name.padEnd(width) + wrapped(value, " ".repeat(width)))
      .join("\n");
  }
  if ("items" in own) return own.items.map((item) => `- ${wrapped(item, "  ")}`).join("\n");
  return "rows" in own ? table(own) : "";
}

function table({ columns, rows }: Table): string {
  const lines = [columns.map(({ heading }) => heading), ...rows.map((row) => row.map(plain))];
  const widths = columns.map((_, k) => Math.max(...lines.map((cells) => cells[k].length)));
  return lines.map((cells) =>
    cells.map((cell, k) => columns[k].isText ? cell.padEnd(widths[k]) : cell.padStart(widths[k]))
      .join("  ").trimEnd()
  ).join("\n");
}
