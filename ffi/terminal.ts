/** Serial ports, through the C library of Linux or macOS. */

const IS_MAC = Deno.build.os === "darwin";
/** O_RDWR, O_NOCTTY and O_NONBLOCK: the port must not become our terminal, nor wait for a carrier. */
const OPENING = IS_MAC ? 0x2 | 0x20000 | 0x4 : 0x2 | 0x100 | 0x800;
/**
 * What `cfmakeraw` leaves as an earlier program set it. `c_cflag` stands `at` this word of 32 bits
 * in a `termios`. It gets CLOCAL and CREAD, and loses CSTOPB and CRTSCTS.
 */
const CONTROL = IS_MAC
  ? { at: 4, on: 0x8000 | 0x800, off: 0x400 | 0x30000 }
  : { at: 2, on: 0x800 | 0x80, off: 0x40 | 0x80000000 };
/** `c_iflag` loses IXOFF and IXANY, and on Linux IUCLC. */
const INPUT = { at: 0, off: IS_MAC ? 0x400 | 0x800 : 0x1000 | 0x800 | 0x200 };
/** Room for any system's `termios`. */
const SETTINGS_WORDS = 64;
const TCSANOW = 0, POLLIN = 1;

const SYMBOLS = {
  open: { parameters: ["buffer", "i32"], result: "i32" },
  dup: { parameters: ["i32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
  read: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  write: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  poll: { parameters: ["buffer", "usize", "i32"], result: "i32", nonblocking: true },
  ttyname: { parameters: ["i32"], result: "pointer" },
  tcgetpgrp: { parameters: ["i32"], result: "i32" },
  tcgetattr: { parameters: ["i32", "buffer"], result: "i32" },
  tcsetattr: { parameters: ["i32", "i32", "buffer"], result: "i32" },
  cfmakeraw: { parameters: ["buffer"], result: "void" },
  cfsetspeed: { parameters: ["buffer", "usize"], result: "i32" },
} as const;

let library: Deno.DynamicLibrary<typeof SYMBOLS> | undefined;
const libc = () =>
  (library ??= Deno.dlopen(IS_MAC ? "libSystem.dylib" : "libc.so.6", SYMBOLS)).symbols;

function nameOf(descriptor: number): string | undefined {
  const pointer = libc().ttyname(descriptor);
  return pointer ? Deno.UnsafePointerView.getCString(pointer) : undefined;
}

/** A terminal that is not the user's: neither the one that controls us, nor one that we print to. */
function isPort(descriptor: number): boolean {
  const name = nameOf(descriptor);
  return !!name && libc().tcgetpgrp(descriptor) <= 0 && name !== nameOf(1) && name !== nameOf(2);
}

/** The path of the port that standard input was redirected from, if it was. */
export function redirectedPort(): string | undefined {
  return isPort(0) ? nameOf(0) : undefined;
}

/** `cfsetspeed` takes Linux's codes as well as speeds, so 9 would be 1,200 baud and 4098 115,200. */
function isCodeOfSpeed(baud: number): boolean {
  return baud >= 2 ** 32 || (baud & ~0x100f) === 0;
}

export class Port {
  readonly #before = new Uint32Array(SETTINGS_WORDS);
  #isOpen = true;

  private constructor(private readonly descriptor: number) {
    libc().tcgetattr(descriptor, this.#before);
  }

  /** Undefined if it is no port, or cannot be opened. Standard input serves where it is that port. */
  static open(path: string): Port | undefined {
    let descriptor = libc().open(new TextEncoder().encode(`${path}\0`), OPENING);
    if (descriptor < 0 && nameOf(0) === path) descriptor = libc().dup(0);
    if (descriptor >= 0 && isPort(descriptor)) return new Port(descriptor);
    if (descriptor >= 0) libc().close(descriptor);
  }

  /** 8N1, with no echo, editing, translation or flow control. False if the speed is not to be had. */
  setRaw(baud?: number): boolean {
    const settings = this.#before.slice();
    libc().cfmakeraw(settings);
    settings[CONTROL.at] = settings[CONTROL.at] & ~CONTROL.off | CONTROL.on;
    settings[INPUT.at] &= ~INPUT.off;
    if (baud && (isCodeOfSpeed(baud) || libc().cfsetspeed(settings, BigInt(baud)) < 0)) {
      return false;
    }
    return libc().tcsetattr(this.descriptor, TCSANOW, settings) === 0;
  }

  /** The count of bytes: 0 if none came in time, and null once the device is gone. */
  async read(buffer: Uint8Array, milliseconds: number): Promise<number | null> {
    // A `pollfd`: the descriptor, the events wanted, and those found.
    const request = Int32Array.of(this.descriptor, POLLIN);
    if (await libc().poll(request, 1n, milliseconds) <= 0 || !this.#isOpen) return 0;
    const count = Number(libc().read(this.descriptor, buffer, BigInt(buffer.length)));
    // Another program that reads the port may have been quicker.
    return count > 0 ? count : count < 0 && request[1] >>> 16 === POLLIN ? 0 : null;
  }

  write(bytes: Uint8Array): boolean {
    return Number(libc().write(this.descriptor, bytes, BigInt(bytes.length))) === bytes.length;
  }

  /** Puts its settings back as they were. */
  close(): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    libc().tcsetattr(this.descriptor, TCSANOW, this.#before);
    libc().close(this.descriptor);
  }
}
