/** `rostopic echo -p`: a table of the fields of each message, under a header made of the first. */

import { splitSimply } from "../rows/delimiter.ts";
import { allOf, type Device, lengthOf, type Printed } from "./device.ts";

/** A spreadsheet may have saved it with another delimiter. */
const HEADER = /^"? *%time *"?([,;|\t ])[\s"]*field/i;
const RANGE = /^(dist|distance|range|dis)(_?m)?$/;
const RANGES = /^(dist|distances?|ranges?|dis)(?:_arr)?(\d+)$/;
const ANCHOR = /^(anchor|responder|beacon|destination|to|remote)_?(id|address|addr)?$/;
const TAG = /^(tag|requester|initiator|source|from)_?(id|address|addr)?$|^id$/;
/** Under these names, tags are numbered apart from the anchors. */
const APART = /^(tag_?id|id)$/;
/** An item of a list of messages, as in `nodes2.dis`. */
const ITEM = /^([a-z_]+)(\d+)\.(\w+)$/;

/** Each anchor with its range, as the cells have them. */
type Pairs = (cells: string[]) => (string | undefined)[][];
/** A round for each tag of a message. Undefined stands for one that is damaged. */
type Rounds = (cells: string[]) => (Printed | undefined)[];

export const DEVICE: Device = {
  start: /^/,
  fragment: /\d"?[,;|\t]/,
  perSecond: 1e9,
  isRound: false,
  parser() {
    let read: ((text: string) => Printed[] | undefined) | undefined;
    return (text) => {
      const delimiter = HEADER.exec(text)?.[1];
      if (delimiter) return (read = readerOf(text.toLowerCase(), delimiter), []);
      return /^"?\d+"?[,;|\t ]/.test(text) ? read?.(text) : undefined;
    };
  },
};

function readerOf(
  header: string,
  delimiter: string,
): ((text: string) => Printed[] | undefined) | undefined {
  const cellsOf = (text: string): string[] => splitSimply(text, delimiter) ?? [];
  const names = cellsOf(header).map((name) => name.replace(/^field\./, ""));
  const roundsOf = fromTags(names) ??
    ofOneTag(names, fromItems(names) ?? fromArray(names) ?? fromOne(names));
  const stamp = names.indexOf("header.stamp");
  return roundsOf && ((text) => {
    const cells = cellsOf(text);
    // A node that fills in no stamp leaves 0 there.
    const time = cells[Number(cells[stamp]) > 0 ? stamp : 0];
    return allOf(roundsOf(cells))?.map((round) => ({ ...round, stamp: time }));
  });
}

function ofOneTag(names: string[], pairsOf?: Pairs): Rounds | undefined {
  const tag = names.findIndex((name) => TAG.test(name));
  return pairsOf && ((cells) => {
    const readings = allOf(
      pairsOf(cells).map(([station, length]) => {
        const distance = length === undefined ? undefined : lengthOf(length.replace(",", "."));
        return station && distance !== undefined ? { station, distance } : undefined;
      }),
    );
    if (!readings || (tag >= 0 && !cells[tag])) return [undefined];
    const isApart = APART.test(names[tag] ?? "") && /^\d+$/.test(cells[tag]);
    return [{ tag: isApart ? `tag${cells[tag]}` : cells[tag], readings }];
  });
}

function fromOne(names: string[]): Pairs | undefined {
  const [anchor, range] = [ANCHOR, RANGE].map((kind) => names.findIndex((name) => kind.test(name)));
  return anchor < 0 || range < 0 ? undefined : (cells) => [[cells[anchor], cells[range]]];
}

/** The anchor is the index. A 0 is a failure, in a slot that has ever been used. */
function fromArray(names: string[]): Pairs | undefined {
  const first = names.findIndex((name) => RANGES.test(name)), used = new Set<number>();
  const last = names.findLastIndex((name) => RANGES.test(name));
  return first < 0
    ? undefined
    : (cells) =>
      cells.slice(first, last === names.length - 1 ? undefined : last + 1).flatMap((cell, slot) => {
        const length = Number(cell.replace(",", "."));
        if (length > 0) used.add(slot);
        return used.has(slot) ? [[`${slot}`, length === 0 ? "" : cell]] : [];
      });
}

/** Each item is an anchor. */
function fromItems(names: string[]): Pairs | undefined {
  const list = listWith(RANGE, names);
  if (!list) return undefined;
  const id = list.fields.findIndex((name) => name === "id" || ANCHOR.test(name));
  const range = list.fields.findIndex((name) => RANGE.test(name));
  return (cells) =>
    list.itemsOf(cells).map((item, k) => item ? [id < 0 ? `${k}` : item[id], item[range]] : []);
}

/** Each item is a tag with an array of its ranges, as in Nooploop's anchor frame. */
function fromTags(names: string[]): Rounds | undefined {
  const list = listWith(RANGES, names);
  if (!list?.fields.some((name) => TAG.test(name))) return undefined;
  const roundOf = ofOneTag(list.fields, fromArray(list.fields))!;
  return (cells) => list.itemsOf(cells).map((item) => item && roundOf(item)[0]);
}

/**
 * The list whose items have such a field. A row has as many items as its message, which may be more
 * or fewer than the header has. One that is cut short is undefined.
 */
function listWith(
  field: RegExp,
  names: string[],
): { fields: string[]; itemsOf(cells: string[]): (string[] | undefined)[] } | undefined {
  const items = names.map((name) => ITEM.exec(name));
  const list = items.find((item) => item && field.test(item[3]))?.[1];
  if (!list) return undefined;
  const isOwn = (item: RegExpExecArray | null): boolean => item?.[1] === list;
  const first = items.findIndex(isOwn), after = names.length - 1 - items.findLastIndex(isOwn);
  const fields = items.flatMap((item) =>
    isOwn(item) && item![2] === items[first]![2] ? [item![3]] : []
  );
  const itemsOf = (cells: string[]) => {
    const own = cells.slice(first, cells.length - after), size = fields.length;
    // A spreadsheet pads short rows with empty cells.
    const filled = own.findLastIndex(Boolean) + 1;
    return Array.from(
      { length: Math.ceil(filled / size) },
      (_, k) => size * (k + 1) <= own.length ? own.slice(size * k, size * (k + 1)) : undefined,
    );
  };
  return { fields, itemsOf };
}
