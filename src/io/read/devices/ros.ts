/** `rostopic echo -p`: a table of the fields of each message, under a header made of the first. */

import { allOf, type Device, lengthOf, type Printed } from "./device.ts";

const RANGE = /^(dist|distance|range|dis)(_?m)?$/i;
const RANGES = /^(dist|distances?|ranges?|dis)(?:_arr)?(\d+)$/i;
const ANCHOR = /^(anchor|responder|beacon|destination|to|remote)_?(id|address|addr)?$/i;
const TAG = /^(tag|requester|initiator|source|from)_?(id|address|addr)?$|^id$/i;
/** Under these names, tags are numbered apart from the anchors. */
const APART = /^(tag_?id|id)$/i;
/** An item of a list of messages, as in `nodes2.dis`. */
const ITEM = /^([a-z_]+)(\d+)\.(\w+)$/i;

type Row = (cells: string[]) => (string | undefined)[][];

export const DEVICE: Device = {
  start: /^/,
  fragment: /\d,/,
  perSecond: 1e9,
  isRound: false,
  parser() {
    let read: ((cells: string[]) => Printed[] | undefined) | undefined;
    return (text) => {
      if (text.startsWith("%time,field")) return (read = readerOf(text.split(",")), []);
      return /^\d+,/.test(text) ? read?.(text.split(",")) : undefined;
    };
  },
};

function readerOf(header: string[]): ((cells: string[]) => Printed[] | undefined) | undefined {
  const names = header.map((name) => name.replace(/^field\./, ""));
  const pairsOf = fromItems(names) ?? fromArray(names) ?? fromOne(names);
  const tag = names.findIndex((name) => TAG.test(name)), stamp = names.indexOf("header.stamp");
  return pairsOf && ((cells) => {
    const readings = allOf(
      pairsOf(cells).map(([station, length]) => {
        const distance = length === undefined ? undefined : lengthOf(length);
        return station && distance !== undefined ? { station, distance } : undefined;
      }),
    );
    if (!readings || (tag >= 0 && !cells[tag])) return undefined;
    const isApart = APART.test(names[tag] ?? "") && /^\d+$/.test(cells[tag]);
    // A node that fills in no stamp leaves 0 there.
    return [{
      tag: isApart ? `tag${cells[tag]}` : cells[tag],
      stamp: cells[Number(cells[stamp]) > 0 ? stamp : 0],
      readings,
    }];
  });
}

function fromOne(names: string[]): Row | undefined {
  const [anchor, range] = [ANCHOR, RANGE].map((kind) => names.findIndex((name) => kind.test(name)));
  return anchor < 0 || range < 0 ? undefined : (cells) => [[cells[anchor], cells[range]]];
}

/** The anchor is the index. A 0 is a failure, in a slot that has ever been used. */
function fromArray(names: string[]): Row | undefined {
  const first = names.findIndex((name) => RANGES.test(name)), used = new Set<number>();
  const last = names.findLastIndex((name) => RANGES.test(name));
  return first < 0
    ? undefined
    : (cells) =>
      cells.slice(first, last === names.length - 1 ? undefined : last + 1).flatMap((cell, slot) => {
        if (Number(cell) > 0) used.add(slot);
        return used.has(slot) ? [[`${slot}`, Number(cell) === 0 ? "" : cell]] : [];
      });
}

/** A row has as many items as its message, which may be more or fewer than the header has. */
function fromItems(names: string[]): Row | undefined {
  const items = names.map((name) => ITEM.exec(name));
  const list = items.find((item) => item && RANGE.test(item[3]))?.[1];
  const first = items.findIndex((item) => item?.[1] === list);
  const fields = items.filter((item) => item?.[1] === list && item?.[2] === "0").map((item) =>
    item![3]
  );
  const id = fields.findIndex((name) => name === "id" || ANCHOR.test(name));
  const range = fields.findIndex((name) => RANGE.test(name));
  const after = names.length - 1 - items.findLastIndex((item) => item?.[1] === list);
  return !list || range < 0
    ? undefined
    : (cells) =>
      Array.from({ length: Math.ceil((cells.length - after - first) / fields.length) }, (_, k) => {
        const at = first + k * fields.length, isWhole = at + fields.length <= cells.length - after;
        return isWhole ? [id < 0 ? `${k}` : cells[at + id], cells[at + range]] : [];
      });
}
