import { unguard } from "../../cell.ts";
import { type Input, quoted } from "../input.ts";
import { LIMITS } from "../limits.ts";
import { resized } from "../resized.ts";
import { LETTER_BITS, serialOf } from "./serials.ts";

/** How numpy.savetxt writes the id 7 by default: 7.000000000000000000e+00. */
const NUMPY_FLOAT = /^\d\.\d{18}e\+\d\d$/;
const APOSTROPHE = 39;
const SHORT_BYTES = 8;
const LETTERS = 2 ** LETTER_BITS - 1;
/** Numbers that are many times the count of ids would make the shortcut mostly gaps. */
const SHORTCUT_SPARSENESS = 4;

/** One spelling for an id, however the file stored it. */
export function cleanId(cell: string): string {
  if (cell.length === 24 && NUMPY_FLOAT.test(cell)) return String(Number(cell));
  return unguard(cell).normalize();
}

/**
 * Numbers ids in order of first appearance. It is a hash table on their UTF-8 bytes, so that
 * looking up a known id makes no string.
 */
export class Ids {
  readonly list: string[] = [];
  /**
   * Four numbers a slot: two of key, the node + 1, and where `#pool` holds the id's length and
   * bytes. An id of up to 8 bytes is its own key and has 0 there: one cache miss finds it.
   */
  #slots = new Int32Array(4 * 1024);
  #pool = new Uint8Array(1024);
  #poolEnd = 1;
  /**
   * The node + 1 of ids such as 17 and s17, by their letter and number: a shortcut that fits the
   * cache far better.
   */
  readonly #byNumber: Int32Array[] = Array(LETTERS + 1).fill(new Int32Array(0));
  #low = 0;
  #high = 0;
  readonly #encoder = new TextEncoder();
  readonly #scratch = new Uint8Array(LIMITS.idBytes);

  constructor(private readonly input: Input) {}

  /** The node that a cell names. */
  add(cell: string, line: number): number {
    const id = cleanId(cell);
    const { read, written } = this.#encoder.encodeInto(id, this.#scratch);
    if (read < id.length) {
      const limit = `the limit of ${LIMITS.idBytes} bytes`;
      throw this.input.refusal(`the id ${quoted(id)} is longer than ${limit}; shorten it`, line);
    }
    if (id.includes("\0")) {
      throw this.input.refusal(`the id ${quoted(id)} holds a zero byte; mend the line`, line);
    }
    const slot = this.#find(this.#scratch, 0, written);
    if (this.#slots[slot + 2] > 0) return this.#slots[slot + 2] - 1;
    if (this.list.length === LIMITS.nodes) {
      const message = `there are more nodes than the limit of ${LIMITS.nodes}; split the network`;
      throw this.input.refusal(message, line);
    }
    return this.#insert(slot, id, this.#scratch, 0, written);
  }

  /** The node of an id with this `serialOf`, where the shortcut has it; or else -1. */
  bySerial(serial: number): number {
    const nodes = this.#byNumber[serial & LETTERS], number = serial >> LETTER_BITS;
    return number >= 0 && number < nodes.length ? nodes[number] - 1 : -1;
  }

  /** As `add`, from bytes of 32 and up; -1 where only `add` can tell. */
  addBytes(bytes: Uint8Array, start: number, end: number): number {
    const serial = serialOf(bytes, start, end),
      letter = serial & LETTERS,
      number = serial >> LETTER_BITS;
    let nodes = this.#byNumber[letter];
    if (bytes[start] === APOSTROPHE) return -1;
    const slot = this.#find(bytes, start, end);
    const known = this.#slots[slot + 2];
    const node = known > 0 ? known - 1 : this.#addAscii(slot, bytes, start, end);
    if (number < 0 || number > SHORTCUT_SPARSENESS * this.list.length) return node;
    if (number >= nodes.length) nodes = this.#byNumber[letter] = resized(nodes, 2 * number + 1);
    nodes[number] = node + 1;
    return node;
  }

  #addAscii(slot: number, bytes: Uint8Array, start: number, end: number): number {
    if (end - start > LIMITS.idBytes || this.list.length === LIMITS.nodes) return -1;
    let id = "";
    for (let at = start; at < end; at++) {
      if (bytes[at] > 127) return -1;
      id += String.fromCharCode(bytes[at]);
    }
    return NUMPY_FLOAT.test(id) ? -1 : this.#insert(slot, id, bytes, start, end);
  }

  /** The slot that holds these bytes, or the empty one where they belong. */
  #find(bytes: Uint8Array, start: number, end: number): number {
    const isShort = end - start <= SHORT_BYTES;
    let low = 0;
    let high = 0;
    for (let at = start; at < end; at++) {
      high = (isShort ? high << 8 : Math.imul(high, 0x01000193)) ^ (low >>> 24);
      low = (low << 8) | bytes[at];
    }
    const slots = this.#slots;
    const mask = slots.length - 1;
    for (let slot = hash(low, high) & mask;; slot = (slot + 4) & mask) {
      if (slots[slot + 2] === 0) {
        this.#low = low;
        this.#high = high;
        return slot;
      }
      if (slots[slot] !== low || slots[slot + 1] !== high) continue;
      const pooled = slots[slot + 3];
      if (isShort ? pooled === 0 : this.#poolHolds(pooled, bytes, start, end)) return slot;
    }
  }

  #poolHolds(pooled: number, bytes: Uint8Array, start: number, end: number): boolean {
    const pool = this.#pool;
    if (pool[pooled++] !== end - start) return false;
    for (let at = start; at < end; at++) if (pool[pooled++] !== bytes[at]) return false;
    return true;
  }

  #insert(slot: number, id: string, bytes: Uint8Array, start: number, end: number): number {
    const count = this.list.push(id);
    this.#slots[slot] = this.#low;
    this.#slots[slot + 1] = this.#high;
    this.#slots[slot + 2] = count;
    if (end - start > SHORT_BYTES) this.#slots[slot + 3] = this.#store(bytes.subarray(start, end));
    if (8 * count > this.#slots.length) this.#grow();
    return count - 1;
  }

  #store(bytes: Uint8Array): number {
    const at = this.#poolEnd;
    this.#poolEnd += 1 + bytes.length;
    if (this.#poolEnd > this.#pool.length) this.#pool = resized(this.#pool, 2 * this.#pool.length);
    this.#pool[at] = bytes.length;
    this.#pool.set(bytes, at + 1);
    return at;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = this.#slots = new Int32Array(2 * old.length);
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += 4) {
      if (old[from + 2] === 0) continue;
      let slot = hash(old[from], old[from + 1]) & mask;
      while (slots[slot + 2] !== 0) slot = (slot + 4) & mask;
      for (let k = 0; k < 4; k++) slots[slot + k] = old[from + k];
    }
  }
}

/** A multiple of 4. */
function hash(low: number, high: number): number {
  let mixed = Math.imul(low ^ Math.imul(high, 0x9e3779b1), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35);
  return (mixed ^ (mixed >>> 16)) << 2;
}
