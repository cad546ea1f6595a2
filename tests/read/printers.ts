// Writes rounds as each device and form of table does, and reads them back whole and live.
import { readLive } from "../../src/io/read/live.ts";
import { readLog } from "../../src/io/read/mod.ts";
import { bytesOf } from "./saving.ts";

const cm = (metres) => Math.round(100 * metres), mm = (metres) => Math.round(1000 * metres);
const hex = (value, digits) => value.toString(16).padStart(digits, "0");
const SLOTS = ["0", "1", "2", "3"], ADDRESSES = ["0x0001", "0x0011", "0x001b", "0x00a2"];
const SHORT = ["0A01", "0B02", "0C03", "0D04"], NAMES = ["A1", "A2", "A3", "A4"];
const isHeard = (length) => length > 0;
const mask = (round) => round.reduce((bits, length, slot) => bits | isHeard(length) << slot, 0);
const eight = (values, empty) => [...values, empty, empty, empty, empty];
/** A line for each reading that did not fail. */
const each = (ids, line) => (round, k) =>
  round.flatMap((length, a) => isHeard(length) ? [line(ids[a], length, k)] : []).join("\n");

/**
 * By name: the anchors' ids, the tag's, what stands before the first round, and the text of round k.
 * A length is NaN where it failed. `options` are those that it needs.
 */
export const PRINTERS = {
  "lec": [
    SHORT,
    "tag",
    "dwm> lec",
    (round) =>
      `DIST,4,${round.map((length, a) => `AN${a},${SHORT[a]},${a}.00,1.00,0.00,${length}`)}`,
  ],
  "les": [
    SHORT,
    "tag",
    "dwm> les",
    (round) => round.map((length, a) => `${SHORT[a]}[${a}.00,1.00,0.00]=${length}`).join(" "),
  ],
  "links": [
    SHORT,
    "tag",
    "ready",
    (round) =>
      JSON.stringify({ links: round.map((length, a) => ({ A: SHORT[a], R: `${length}` })) }),
  ],
  "qorvo": [
    ADDRESSES,
    "tag",
    "INITF -MULTI\r\nSESSION_ID: 42,\r\nok",
    (round, k) =>
      `SESSION_INFO_NTF: {session_handle=1, sequence_number=${k}, block_index=${k}, n_measurements=4${
        round.map((length, a) =>
          `\r\n\r [mac_address=${ADDRESSES[a]}, status=${
            isHeard(length)
              ? `"SUCCESS", distance[cm]=${cm(length)}, RSSI[dBm]=-70.5`
              : '"RX_TIMEOUT"'
          }]`
        ).join(";")
      }}`,
  ],
  "qorvo as JSON": [ADDRESSES, "tag", "ok", (round, Block) =>
    JSON.stringify({
      Block,
      results: round.map((length, a) => ({
        Addr: ADDRESSES[a],
        ...isHeard(length) ? { Status: "Ok", D_cm: cm(length) } : { Status: "Err" },
      })),
    })],
  "mauwb": [
    ["7", "0", "9", "4"],
    "tag0",
    "AT+SETCFG=4,0,1,1\nOK\nAT+SETCAP=10,15,1\nOK",
    (round, k) =>
      `AT+RANGE=tid:0,timer:5,timerSys:${150 * k},mask:${hex(mask(round), 2)},seq:${k},range:(${
        eight(round.map((length) => cm(length) || 0), 0)
      }),ancid:(${eight(round.map((length, a) => isHeard(length) ? [7, 0, 9, 4][a] : 0), 0)})`,
  ],
  "mauwb as JSON": [
    SLOTS,
    "tag3",
    "Hello!",
    (round) => JSON.stringify({ id: 3, range: eight(round.map((length) => cm(length) || 0), 0) }),
  ],
  "trek": [
    SLOTS,
    "tag0",
    "ma 07 00000000 0000265a 00002ebb 00001da2 7ae4 00 000cbd07 a0:0",
    (round, k) =>
      ["mc", "mr"].map((kind) =>
        `${kind} ${hex(mask(round), 2)} ${
          round.map((length) => hex(mm(length) || 7, 8)).join(" ")
        } ` +
        `${hex(k, 4)} ${hex(k, 2)} ${hex(280 * k, 8)} a0:0`
      ).join("\n"),
  ],
  "trek's viewer": [
    SLOTS,
    "tag2",
    "T:125955700:DecaRangeRTLS:LogFile\nT:125956000:AP:0:-0.13:0:2",
    each(SLOTS, (id, length, k) => `T:1300${10 + k}250:RR:2:${id}:1:${mm(length)}:${k}:${k}`),
  ],
  "pozyx": [
    ADDRESSES,
    "0x6514",
    ADDRESSES.map((id, a) => `ANCHOR,${id},${a},-90,380`).join("\n"),
    (round) =>
      `POS,0x6514,1,2,3,4,5,6,7,8,9,${
        round.map((length) => isHeard(length) ? [mm(length), -80] : [1883859009, 2050])
      }`,
  ],
  "dw1000": [
    SHORT,
    "tag",
    "### TAG ###\nranging init; 1 device added ! ->  short:A01",
    each(SHORT, (id, length) => `from: ${id}\t Range: ${length} m\t RX power: -83.29 dBm`),
  ],
  "ros": [
    SLOTS,
    "tag1",
    "%time,field.anchorId,field.tagId,field.range,field.rss",
    each(SLOTS, (id, length, k) => `16888663${10 + k}001557556,${id},1,${length},-77.5`),
  ],
  "ros with an array": [
    SLOTS,
    "tag",
    `%time,field.header.stamp,${SLOTS.map((a) => `field.ranges${a}`)}`,
    (round, k) => `16888663${10 + k}001557556,0,${round.map((length) => length || "0.0")}`,
  ],
  "ros with a list": [
    SLOTS,
    "tag9",
    "%time,field.id,field.nodes0.id,field.nodes0.dis,field.nodes0.rssi",
    (round, k) =>
      `16888663${10 + k}001557556,9,${
        round.flatMap((length, a) => isHeard(length) ? [a, length, -80] : [])
      }`,
  ],
  "a pattern": [
    NAMES,
    "cart",
    "booting",
    (round, k) =>
      each(NAMES, (id, length) => `<${k}|cart> ${id}=${length}m`)(round, k).replaceAll("\n", "  "),
    { pattern: "<{time}|{tag}> {anchor}={range}m" },
  ],
  "a list": [
    NAMES,
    "cart",
    "A walk\ntime;tag;anchor;value;note\ns;;;m;",
    each(NAMES, (id, length, k) => `${k};cart;${id};${length};"a; ""b"""`),
  ],
  "a list with no header": [NAMES, "cart", "", each(NAMES, (id, length) => `cart,${id},${length}`)],
  "JSON Lines": [
    NAMES,
    "tag",
    "",
    each(NAMES, (anchor, range, t) => JSON.stringify({ t, anchor, range })),
  ],
  "a wide table": [
    NAMES,
    "tag",
    `time,${NAMES}`,
    (round, k) => `${k},${round.map((length) => length || "")}`,
  ],
  "round-trip times": [
    NAMES,
    "tag",
    `,X,Y,${NAMES.map((id) => `${id} RTT(mm)`)},A1 RSS(dBm),LOS APs`,
    (round, k) =>
      `${k},20.0,9.0,${round.map((length) => (mm(length) || 1e5).toFixed(1))},-71.0,2 3`,
  ],
};

/** Whole centimetres. After the first two rounds, some fail. */
export function roundsOf(random, count) {
  const length = (k, a) =>
    k > 1 && a > 0 && random.uniform() < 0.1 ? NaN : (100 + random.below(900)) / 100;
  return Array.from({ length: count }, (_, k) => [0, 1, 2, 3].map((a) => length(k, a)));
}

export function printed([, , opening, write], rounds) {
  return [...opening ? [opening] : [], ...rounds.map(write), ""].join("\n");
}

/** Rows of [time, stamp, tag, anchor, distance]. */
export async function whole(content, options = {}) {
  const { log, ...rest } = await readLog(bytesOf(content), options);
  const { ids, from, to, distance, time, stamps } = log;
  return {
    rows: Array.from(time, (t, k) => [t, stamps[k], ids[from[k]], ids[to[k]], distance[k]]),
    ...rest,
  };
}

/** As `whole`, from chunks whose sizes `size` gives. */
export async function live(content, options = {}, size = () => 7) {
  const bytes = bytesOf(content), rows = [], warnings = [], notes = [];
  async function* chunks() {
    for (let at = 0; at < bytes.length;) yield bytes.subarray(at, at += size());
  }
  const take = (lines) => {
    for (const { time, stamp, tag, readings } of lines) {
      for (const { station, distance } of readings) {
        rows.push([time, stamp, tag, station, distance]);
      }
    }
  };
  await readLive(chunks(), options, {
    take,
    warn: (text) => warnings.push(text),
    note: (text) => notes.push(text),
  });
  return { rows, warnings, notes: notes.map((text) => text.replace("standard input", "input")) };
}
