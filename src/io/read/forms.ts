/** Every form of table and every device, and the choice among them. */

import { isNumeric } from "./cells/numbers.ts";
import type { Device } from "./devices/device.ts";
import { type Claim, type Claims, Sure } from "./forms/form.ts";
import { claimsList } from "./forms/list.ts";
import { OWN_HEADERS } from "./forms/range_names.ts";
import { isPointHeader } from "./points/point_columns.ts";
import type { Request } from "./readings/recording.ts";
import type { Opening } from "./rows/open_table.ts";

interface Form {
  /** As --format settles it. */
  shape: string;
  /** It is not asked, nor loaded, once a claim is this sure. */
  surest: number;
  /** A cheap test, which spares most files the loading. */
  mayClaim?(opening: Opening, request: Request): boolean | Promise<boolean>;
  load(): Promise<Claims>;
}

function device(shape: string, hint: RegExp, load: () => Promise<{ DEVICE: Device }>): Form {
  const claims = async () => (await import("./devices/log.ts")).claimsOf((await load()).DEVICE);
  return { shape, surest: Infinity, mayClaim: ({ start }) => hint.test(start), load: claims };
}

function table(shape: string, surest: number, load: () => Promise<{ claims: Claims }>): Form {
  return { shape, surest, load: async () => (await load()).claims };
}

/**
 * Devices come first, since a table takes the lines. Of two tables that are as sure, the first
 * wins.
 */
const FORMS: Form[] = [
  device("lec", /DIST"?[,;\t]|\d\]=|POS,/, () => import("./devices/dwm1001.ts")),
  device("links", /"links"/, () => import("./devices/links.ts")),
  device("qorvo", /mac_address=|"D_cm"/, () => import("./devices/qorvo.ts")),
  device("mauwb", /AT\+RANGE=|"range"+\s*:\s*\[/, () => import("./devices/mauwb.ts")),
  device("trek", /mc"?[\s,;|]+"?[\da-f]{2}\W+[\da-f]|:RR:/i, () => import("./devices/trek.ts")),
  device("pozyx", /POS(,| ID )0x/, () => import("./devices/pozyx.ts")),
  device("dw1000", /\sRange:/, () => import("./devices/dw1000.ts")),
  device("maslow", /CLBM:/, () => import("./devices/maslow.ts")),
  device("ros", /%time\W+field/i, () => import("./devices/ros.ts")),
  {
    shape: "pattern",
    surest: Infinity,
    mayClaim: () => false,
    load: async () => (await import("./devices/pattern.ts")).claims,
  },
  {
    ...table("measurements", Sure.CERTAIN, () => import("./forms/measurements.ts")),
    mayClaim: mayBeMeasurements,
  },
  {
    ...table("one-table", Sure.CERTAIN, () => import("./forms/one_table.ts")),
    mayClaim: hasPlaces,
  },
  table("list", Sure.BY_NAMES, () => Promise.resolve({ claims: claimsList })),
  table("wide", Sure.BY_HEADING, () => import("./forms/wide.ts")),
  table("points", Sure.BY_HEADING, () => import("./forms/coordinates.ts")),
  table("matrix", Sure.BY_SHAPE, () => import("./forms/matrix.ts")),
];

async function mayBeMeasurements(
  { table }: Opening,
  { kind, hasSpeed, format: { shapes } }: Request,
): Promise<boolean> {
  if (shapes?.some((shape) => !["list", "wide", "matrix"].includes(shape))) return false;
  const { head, text } = await table();
  return !!kind || hasSpeed ||
    [...head, ...text?.comments ?? []].some(({ cells }) =>
      /arriv|toa|phase|pick|differ|tdoa|rss|dbm|strength/i.test(cells.join())
    );
}

async function hasPlaces({ table }: Opening): Promise<boolean> {
  const { head, text } = await table();
  return !OWN_HEADERS.has(head[0].cells.join()) &&
    [...head, ...text?.comments ?? []].some(({ cells }) =>
      !cells.some(isNumeric) && isPointHeader(cells)
    );
}

/** The words of --format that name a form. */
export const SHAPES: string[] = FORMS.map(({ shape }) => shape).filter((shape) =>
  !["points", "pattern", "measurements"].includes(shape)
);

/** The surest claim. A flag that names a form leaves only that one. */
export async function choose(opening: Opening, request: Request): Promise<Claim> {
  const { format: { shapes }, columns } = request, asked = columns ? ["list"] : shapes;
  let best: (Claim & { shape: string }) | undefined, rival: string | undefined;
  for (const { shape, surest, mayClaim, load } of FORMS) {
    if (best && best.sureness >= surest) continue;
    if (
      asked && shape !== "measurements"
        ? !asked.includes(shape)
        : mayClaim && !await mayClaim(opening, request)
    ) continue;
    const claim = await (await load())(opening, request);
    if (!claim || claim.sureness < (best?.sureness ?? 0)) continue;
    if (claim.sureness === best?.sureness) rival = shape;
    else [best, rival] = [{ ...claim, shape }, undefined];
  }
  if (rival && best!.sureness > Sure.CERTAIN) {
    const choice = `--format ${best!.shape} or --format ${rival}`;
    throw opening.input.refusal(`it has the lines of two devices; choose with ${choice}`);
  }
  return best!;
}
