import { InputError } from "../../../errors.ts";
import { quoted } from "../input.ts";
import { knownLayout, type Layout, plainLayout } from "../rows/layout.ts";
import { isLogHeader } from "./log_columns.ts";
import { type Chosen, QUANTITIES, type Role } from "./list_columns.ts";
import { isRangeHeader } from "./range_names.ts";
import type { Table } from "../rows/table.ts";

const ROLES: readonly string[] = ["from", "to", ...QUANTITIES, "time"];

/**
 * Applies --columns, which takes three forms: `from=tag,distance=4` by role, `tag,anchor,4` in
 * the order from, to, distance, sigma, and `-,from,to,distance` in the order of the file.
 */
export function chooseColumns(table: Table, text: string): { layout: Layout; chosen: Chosen } {
  const items = text.split(",").map((item) => item.trim());
  const isFileOrder = items.every((item) => ROLES.includes(item) || /^[-_]?$/.test(item));
  const wanted = isFileOrder ? inFileOrder(items) : byRole(items, text);
  const layout = layoutWith(table, wanted.map(([, name]) => name));
  const header = layout.header?.cells ?? [];
  const roleNamesAreHeader = isFileOrder && wanted.every(([role]) => indexOf(header, role) >= 0);
  const chosen: Chosen = {};
  for (const [role, name] of wanted) {
    const column = name === ""
      ? null
      : columnNamed(table, layout, roleNamesAreHeader ? role : name, "--columns");
    if (role in chosen || (column !== null && Object.values(chosen).includes(column))) {
      throw new InputError(`--columns ${quoted(text)} uses a role or a column twice; drop one`);
    }
    chosen[role] = column;
  }
  if (isFileOrder && "time" in chosen && "to" in chosen) chosen.from ??= null;
  if (!text.includes("=")) chosen.sigma ??= null;
  return { layout, chosen };
}

/** Under the header that has these columns, of which some may be given by number. */
export function layoutWith(table: Table, columns: string[]): Layout {
  const names = columns.filter((name) => !/^\d*$/.test(name));
  const hasNames = (cells: string[]) => names.every((name) => indexOf(cells, name) >= 0);
  return (names.length > 0 ? knownLayout(table, hasNames) : undefined) ??
    knownLayout(table, isRangeHeader) ?? knownLayout(table, isLogHeader) ?? plainLayout(table);
}

function inFileOrder(items: string[]): [Role, string][] {
  return items.flatMap((item, k): [Role, string][] =>
    ROLES.includes(item) ? [[item as Role, String(k + 1)]] : []
  );
}

function byRole(items: string[], text: string): [Role, string][] {
  const isKeyed = text.includes("=");
  return items.map((item, k) => {
    const [role, ...name] = isKeyed ? item.split("=") : [ROLES[k], item];
    const isValid = isKeyed ? name.length > 0 : items.length === 3 || items.length === 4;
    if (isValid && ROLES.includes(role.trim())) return [role.trim() as Role, name.join("=").trim()];
    throw new InputError(
      `--columns ${quoted(text)} is not understood; write ROLE=COLUMN for any of ` +
        `${ROLES.join(", ")}, as in from=tag,to=anchor,distance=3`,
    );
  });
}

function indexOf(cells: string[], name: string): number {
  if (cells.includes(name)) return cells.indexOf(name);
  return cells.findIndex((cell) => cell.toLowerCase() === name.toLowerCase());
}

export function columnNamed(
  table: Table,
  { header, width }: Layout,
  name: string,
  flag: string,
): number {
  const column = /^\d+$/.test(name) ? Number(name) - 1 : indexOf(header?.cells ?? [], name);
  if (column >= 0 && column < width) return column;
  const named = header ? `one of ${quoted(header.cells.join(", "))} or ` : "";
  throw table.input.refusal(
    `there is no column ${quoted(name)}; give ${flag} ${named}a number from 1 to ${width}`,
    header?.line,
  );
}
