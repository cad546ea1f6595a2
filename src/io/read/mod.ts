import type { Points, Ranges } from "../../network/types.ts";
import type { GeoFrame } from "../geo.ts";

async function rowsOf(source: string | Uint8Array): Promise<string[][]> {
  const body = source === "-"
    ? Deno.stdin.readable
    : typeof source === "string"
    ? Deno.readFileSync(source)
    : source.slice();
  return (await new Response(body).text()).trim().split(/\r?\n/).map((line) => line.split(","));
}

export async function readRanges(
  source: string | Uint8Array,
  _options: { format?: string; columns?: string; unit?: string } = {},
): Promise<{ ranges: Ranges; notes: string[] }> {
  const [header, ...rows] = await rowsOf(source);
  const ids = [...new Set(rows.flatMap((row) => row.slice(0, 2)))];
  const index = new Map(ids.map((id, k) => [id, k]));
  const ranges: Ranges = {
    ids,
    from: Int32Array.from(rows, (row) => index.get(row[0])!),
    to: Int32Array.from(rows, (row) => index.get(row[1])!),
    distance: Float64Array.from(rows, (row) => Number(row[2])),
  };
  if (header[3] === "sigma") ranges.sigma = Float64Array.from(rows, (row) => Number(row[3]));
  return { ranges, notes: [] };
}

export async function readPoints(
  source: string | Uint8Array,
  _options: { partial?: boolean; frame?: GeoFrame } = {},
): Promise<{ points: Points; notes: string[]; frame?: GeoFrame }> {
  const [header, ...rows] = await rowsOf(source);
  const dim = header[3] === "z" ? 3 : 2;
  const coordinates = Float64Array.from(rows.flatMap((row) => row.slice(1, 1 + dim)), parseFloat);
  return { points: { ids: rows.map((row) => row[0]), dim, coordinates }, notes: [] };
}
