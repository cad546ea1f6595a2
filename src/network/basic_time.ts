/** ISO 8601's basic form, 20240305T100000Z, is read and shifted as its extended form. */

const BASIC = /^(\d{4})(\d\d)(\d\d)(T\d\d)(\d\d)(\d\d)?(?!\d)/i;
const EXTENDED = /^[\d-]+T[\d:]+/i;

/** Any other stamp stays as it is. */
export function withSeparators(stamp: string): string {
  return stamp.replace(
    BASIC,
    (_, year, month, day, hour, minute, second = "00") =>
      `${year}-${month}-${day}${hour}:${minute}:${second}`,
  );
}

export function withoutSeparators(stamp: string): string {
  return stamp.replace(EXTENDED, (text) => text.replace(/[-:]/g, ""));
}
