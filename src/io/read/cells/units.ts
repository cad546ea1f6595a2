/** A length in this unit is `times / over` metres. Both are whole, so 4485 mm is exactly 4.485. */
export interface Unit {
  symbol: string;
  times: number;
  over: number;
}

const UNITS: [symbol: string, times: number, over: number, spellings: RegExp][] = [
  ["m", 1, 1, /^(m|met(er|re)s?)$/],
  ["mm", 1, 1e3, /^(mm|millimet(er|re)s?)$/],
  ["cm", 1, 100, /^(cm|centimet(er|re)s?)$/],
  ["dm", 1, 10, /^(dm|decimet(er|re)s?)$/],
  ["km", 1e3, 1, /^(km|kilomet(er|re)s?)$/],
  ["µm", 1, 1e6, /^([uµμ]m|microns?|micromet(er|re)s?)$/],
  ["nm", 1, 1e9, /^(nm|nanomet(er|re)s?)$/],
  ["Å", 1, 1e10, /^(å|[aå]ngstr(o|ö|oe)ms?)$/],
  ["in", 254, 1e4, /^(in|inch(es)?)$/],
  ["ft", 3048, 1e4, /^(ft|feet|foot)$/],
  ["usft", 1200, 3937, /^(usft|ftus)$/],
  ["yd", 9144, 1e4, /^(yd|yards?)$/],
  ["mi", 1609344, 1e3, /^(mi|miles?)$/],
  ["nmi", 1852, 1, /^nmi$/],
];
const KNOWN = UNITS.map(([symbol, times, over, spellings]) => ({ symbol, times, over, spellings }));

export const UNIT_SYMBOLS = KNOWN.map((unit) => unit.symbol);
export const METRE: Unit = KNOWN[0];

export function unitNamed(text: string): Unit | undefined {
  const name = text.toLowerCase();
  return KNOWN.find((unit) => unit.spellings.test(name));
}

/** Metres, except that ångströms stay: PDB and XYZ files are in them without saying so. */
export function targetOf(unit: Unit): Unit {
  return unit.symbol === "Å" ? unit : METRE;
}

/** What to multiply a length by, and then divide it by, to go from one unit to another. */
export function scale(unit?: Unit, target?: Unit): [times: number, over: number] {
  if (!unit || !target || unit === target) return [1, 1];
  return [unit.times * target.over, unit.over * target.times];
}
