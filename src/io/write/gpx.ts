/**
 * GPX 1.1, from coordinates in the order lat, lon[, alt]. Its viewers show no status, so it has
 * only the positions that can be trusted.
 */

import { type Markup, markup } from "../../markup.ts";
import { groupBy } from "../../runtime/builtins.ts";
import { unixTimeOf } from "../read/cells/clock.ts";
import type { Content } from "./atomic.ts";
import { numberCell, type PositionTable } from "./csv.ts";

/** The schema takes no exponent. These are a hundredth of a millimetre. */
const DECIMALS = { degree: 10, metre: 5 };

export function* positionsGpx(table: PositionTable & { time?: Float64Array }): Content {
  const { ids, status, stamps, emitted, time } = table, nodes = [...ids.keys()];
  const written = stamps ?? emitted ?? [];
  const times = written.map((stamp, node) => unixTimeOf(stamp, time?.[node]));
  // A counter may pass through the sizes of a date.
  if (written.some((stamp, node) => stamp && Number.isNaN(times[node]))) times.length = 0;
  yield '<?xml version="1.0" encoding="UTF-8"?>\n' +
    '<gpx version="1.1" creator="sfsdp" xmlns="http://www.topografix.com/GPX/1/1">\n';
  for (const node of nodes) {
    if (stamps?.[node] || (status[node] !== "anchor" && status[node] !== "located")) continue;
    const name = markup`<name>${ids[node]}</name>`, type = markup`<type>${status[node]}</type>`;
    yield point("wpt", table, node, times[node], name, type);
  }
  for (const [id, fixes] of groupBy(nodes.filter((node) => stamps?.[node]), (fix) => ids[fix])) {
    const isSure = (k: number): boolean => status[fixes[k]] === "located";
    if (!fixes.some((_, k) => isSure(k))) continue;
    yield markup`<trk><name>${id}</name>\n`.text;
    // A segment ends where fixes are left out, so that no line is drawn across them.
    for (let k = 0; k < fixes.length; k++) {
      if (!isSure(k)) continue;
      if (!isSure(k - 1)) yield "<trkseg>\n";
      yield point("trkpt", table, fixes[k], times[fixes[k]]);
      if (!isSure(k + 1)) yield "</trkseg>\n";
    }
    yield "</trk>\n";
  }
  yield "</gpx>\n";
}

/** The schema fixes the order of the elements. */
function point(
  element: string,
  { dim, coordinates, error }: PositionTable,
  node: number,
  unixTime = NaN,
  name?: Markup,
  type?: Markup,
): string {
  const [lat, lon, alt] = coordinates.subarray(dim * node, dim * node + dim);
  const ele = dim === 3 && markup`<ele>${numberCell(alt, DECIMALS.metre)}</ele>`;
  const time = !Number.isNaN(unixTime) &&
    markup`<time>${new Date(Math.round(1000 * unixTime)).toISOString()}</time>`;
  const desc = error[node] >= 0 &&
    markup`<desc>error ${`${Number(error[node].toPrecision(3))}`} m</desc>`;
  // Longitudes run from −180 up to, but not to, 180.
  const [north, east] = [lat, lon].map((angle) => numberCell(angle, DECIMALS.degree));
  const place = markup`lat="${north}" lon="${east.replace(/^180\./, "-$&")}"`;
  return markup`<${element} ${place}>${ele}${time}${name}${desc}${type}</${element}>\n`.text;
}
