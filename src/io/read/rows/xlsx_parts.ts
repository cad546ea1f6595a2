import { posix } from "node:path";
import type { Input } from "../input.ts";
import { MOST_ENTRIES, type ZipXml } from "../bytes/zip_xml.ts";

export interface Sheet {
  name: string;
  path: string;
}

/** Where a workbook's parts are in its archive. Hidden sheets are left out. */
export interface Parts {
  sheets: Sheet[];
  strings: string;
  styles: string;
  /** Whether its dates count from 1904, as those of old Macs do. */
  isFrom1904: boolean;
}

/** By id. A kind is the last word of the type, which strict and transitional files share. */
type Relationships = Map<string, { kind: string; path: string }>;

/** Follows the relationships. Where one is missing, the part is sought where Excel puts it. */
export async function findParts(zip: ZipXml, input: Input): Promise<Parts> {
  const workbook = pathOf(await relationshipsOf("", zip), "officedocument") ?? "xl/workbook.xml";
  const related = await relationshipsOf(workbook, zip);
  const sheets = new Map<string, Sheet>();
  let isWorkbook = false, isFrom1904 = false;
  if (!/\.bin$/i.test(workbook)) {
    await zip.parse(workbook, {
      open(name, attributes) {
        isWorkbook ||= name === "workbook";
        if (name === "workbookPr") isFrom1904 = /^(1|true)$/.test(attributes().date1904 ?? "");
        if (name !== "sheet") return;
        const found = attributes();
        const id = Object.entries(found).find(([key]) => key.endsWith(":id"))?.[1];
        const path = related.get(id ?? "")?.path;
        if (path && !/hidden/i.test(found.state ?? "")) {
          sheets.set(path, { name: found.name ?? "", path });
        }
      },
    });
  }
  if (!isWorkbook) {
    throw input.refusal(
      "this zip archive is no .xlsx workbook; unpack it, or save it as .xlsx or CSV",
    );
  }
  return {
    isFrom1904,
    sheets: [...sheets.values()],
    strings: pathOf(related, "sharedstrings") ?? resolved("sharedStrings.xml", workbook),
    styles: pathOf(related, "styles") ?? resolved("styles.xml", workbook),
  };
}

/** Those of a part, or with "" those of the package. */
async function relationshipsOf(part: string, zip: ZipXml): Promise<Relationships> {
  const found: Relationships = new Map();
  await zip.parse(resolved(`_rels/${posix.basename(part)}.rels`, part), {
    open(name, attributes) {
      if (name !== "Relationship" || found.size >= MOST_ENTRIES) return;
      const { Id, Type = "", Target, TargetMode } = attributes();
      if (!Id || !Target || TargetMode === "External") return;
      found.set(Id, { kind: posix.basename(Type).toLowerCase(), path: resolved(Target, part) });
    },
  });
  return found;
}

function pathOf(relationships: Relationships, kind: string): string | undefined {
  return [...relationships.values()].find((related) => related.kind === kind)?.path;
}

function resolved(target: string, source: string): string {
  const path = target.replaceAll("\\", "/").replaceAll("&amp;", "&");
  return posix.join("/", path[0] === "/" ? "" : posix.dirname(source), path).slice(1);
}
