import { type Input, quoted } from "../input.ts";

export interface XyzColumns {
  /** Columns that may name the points, the likeliest first. */
  labels: number[];
  position: number[];
  /** How many cells a row has, where a wrong count would shift the position. */
  width?: number;
  /** A row, for messages. */
  form: string;
}

const PLAIN: XyzColumns = { labels: [0], position: [1, 2, 3], form: "label x y z" };
const MOST_COLUMNS = 100_000;
const LONGEST_COMMENT = 2 ** 16;
/** Quoted text is matched too, so that a key inside another key's value is passed over. */
const PROPERTIES =
  /(?<![\w-])["']?properties["']?\s*=\s*(?:"([^"]*)"|'([^']*)'|\{([^{}]*)\}|(\S+))|=\s*"(?:[^"\\]|\\.)*"/gi;
const LABELS = [/^(id|ids|identifier)$/, /^(species|element|symbols?)$/, /^(name|label)s?$/];

/** The columns that extended XYZ declares in the comment line, as name:type:count for each. */
export function xyzColumns(comment: string, input: Input): XyzColumns {
  const declared = [...comment.slice(0, LONGEST_COMMENT).matchAll(PROPERTIES)]
    .map((match) => match.slice(1).find(Boolean)?.trim().replace(/[,;:]$/, ""))
    .find((value) => value?.includes(":"));
  if (!declared) return PLAIN;
  const refusal = (fault: string) =>
    input.refusal(
      `Properties=${quoted(declared)} ${fault}; write it like species:S:1:pos:R:3`,
      2,
    );
  const parts = declared.toLowerCase().split(":").map((part) => part.trim());
  const fields: { name: string; type: string; count: number; start: number }[] = [];
  let width = 0;
  for (let k = 0; k < parts.length; k += 3) {
    const [name, type, count] = parts.slice(k, k + 3);
    if (!/^[sril]:[1-9]\d*$/.test(`${type}:${count}`)) throw refusal("is not name:type:count");
    fields.push({ name, type, count: Number(count), start: width });
    if ((width += Number(count)) > MOST_COLUMNS) throw refusal("has too many columns");
  }
  const place = [/^pos$/, /^(positions?|coords?|coordinates)$/]
    .flatMap((pattern) => fields.filter(({ name }) => pattern.test(name))).at(0);
  if (!place || place.count < 2 || place.count > 3) throw refusal("has no pos of 2 or 3 columns");
  const single = fields.filter(({ count }) => count === 1);
  const labels = [
    ...LABELS.flatMap((pattern) => single.filter(({ name }) => pattern.test(name))),
    ...single.filter(({ type, start }) => type === "s" && start === 0),
  ];
  return {
    labels: [...new Set(labels.map(({ start }) => start))],
    position: Array.from({ length: place.count }, (_, axis) => place.start + axis),
    width: place.start === 1 && labels.every(({ start }) => start === 0) ? undefined : width,
    form: declared,
  };
}
