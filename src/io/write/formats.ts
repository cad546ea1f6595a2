/** The formats of positions, and which of them can hold a result. */

import { InputError } from "../../errors.ts";
import { printable } from "../cell.ts";
import { extensionOf } from "./target.ts";

/** What a result has. */
export interface Holding {
  isGeographic: boolean;
  isTrack?: boolean;
  /** Whether it is of several networks. */
  isGrouped?: boolean;
}

/** Each says why a format cannot hold a result, if it cannot. */
type Limit = (holding: Holding) => string | false | undefined;

const ON_EARTH: Limit = ({ isGeographic }) =>
  !isGeographic && "needs a place on Earth, from anchors as id,lat,lon";
const FLAT: Limit = ({ isGeographic }) => isGeographic && "cannot hold latitude and longitude";
const STILL: Limit = ({ isTrack }) => isTrack && "has no place for a track's times";
const SINGLE: Limit = ({ isGrouped }) => isGrouped && "can hold only one network";

const LIMITS = {
  csv: [],
  json: [],
  jsonl: [],
  geojson: [ON_EARTH],
  gpx: [SINGLE, ON_EARTH],
  mat: [STILL, SINGLE],
  xyz: [STILL, SINGLE, FLAT],
  dxf: [STILL, SINGLE, FLAT],
} satisfies Record<string, Limit[]>;

export type PositionsFormat = keyof typeof LIMITS;
const FORMATS = Object.keys(LIMITS) as PositionsFormat[];

/** Those that --output-format names. */
export const TEXT_FORMATS = ["csv", "json", "jsonl", "geojson", "gpx"] as const;
export type TextFormat = typeof TEXT_FORMATS[number];

/** A name with no extension is that of a pipe, or "-". */
const ALIASES: Record<string, PositionsFormat> = { "": "csv", ".txt": "csv", ".ndjson": "jsonl" };

/** The one that was `asked` for, or else that of the extension. */
export function positionsFormat(
  path: string,
  holding: Holding,
  asked?: TextFormat,
): PositionsFormat {
  const extension = extensionOf(path);
  const format = asked ?? ALIASES[extension] ?? FORMATS.find((name) => `.${name}` === extension);
  const obstacleTo = (name: PositionsFormat) =>
    LIMITS[name].map((limit) => limit(holding)).find(Boolean);
  if (format && !obstacleTo(format)) return format;
  const spelt = (name: string): string => asked ? name : `.${name}`;
  const [last, ...others] = [...asked ? TEXT_FORMATS : FORMATS].filter((name) => !obstacleTo(name))
    .map(spelt).reverse();
  const why = format ? `${spelt(format)} ${obstacleTo(format)}` : "its extension is not known";
  throw new InputError(
    `cannot write ${path === "-" ? "standard output" : printable(path)}: ${why}; ` +
      `use ${others.reverse().join(", ")} or ${last}`,
  );
}
