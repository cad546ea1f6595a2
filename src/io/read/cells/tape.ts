/** Feet and inches as they are read off a tape: 12' 6", 12'-6 1/2", 12 ft 6½ in, 3/4". */

const DECIMAL = String.raw`\d{1,9}(?:[.,]\d{1,12})?`;
const FEET = String.raw`(?<feet>${DECIMAL}) ?(?:['′’]|ft\.?|feet|foot)`;
const INCHES = String.raw`(?<whole>${DECIMAL})??(?:(?<!\d)|[ -]|$|(?!\d))` +
  String.raw`(?:(?<over>\d{1,2})\/(?<under>\d{1,2}))?`;
const INCH_MARK = String.raw` ?(?<mark>["″”]|''|’’|′′|in\.?|inch(?:es)?)?`;
const TAPE = new RegExp(`^(?:${FEET} ?-? ?)?${INCHES}${INCH_MARK}$`, "i");
const HAS_MARK = /['′’"″”]|f(?:ee|oo)?t|in/i;
const LONGEST = 40;

/** In feet; undefined for any other cell. */
export function readTape(cell: string): number | undefined {
  if (cell.length > LONGEST || !HAS_MARK.test(cell)) return undefined;
  const spelt = cell.replace(/\s*[¼-¾⅛-⅞]/, (fraction) => ` ${fraction.trim().normalize("NFKC")}`);
  const found = TAPE.exec(spelt.replace("⁄", "/").replace(/\s+/g, " ").trim())?.groups;
  if (!found) return undefined;
  const [feet, whole, over, under] = [found.feet, found.whole, found.over, found.under]
    .map((text) => text === undefined ? undefined : Number(text.replace(",", ".")));
  const hasInches = (whole ?? over) !== undefined;
  const inches = (whole ?? 0) + (over === undefined ? 0 : over < under! ? over / under! : NaN);
  // 12'345 is a Swiss number, and 1,250 ft may be thousands, which only the file can tell.
  const isSound = feet === undefined
    ? hasInches && found.mark
    : inches < 12 && (hasInches || !found.mark) && !/\d['’]\d{3}/.test(cell);
  const mayBeThousands = /^[1-9]\d{0,2}[.,]\d{3}(?!\d)/.test(cell);
  return isSound && inches >= 0 && !mayBeThousands ? (feet ?? 0) + inches / 12 : undefined;
}
