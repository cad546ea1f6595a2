/** Finds and opens a BLAS and LAPACK library. The only place that calls `Deno.dlopen`. */

const int = "i32", real = "f64", array = "buffer", length = "usize";

// LAPACK takes every argument by address, then the length of each character argument.
// deno-fmt-ignore
const SYMBOLS = {
  cblas_dgemm: { result: "void", parameters: [
    int, int, int, int, int, int, real, array, int, array, int, real, array, int] },
  cblas_dsyrk: { result: "void", parameters: [
    int, int, int, int, int, real, array, int, real, array, int] },
  cblas_dtrsm: { result: "void", parameters: [
    int, int, int, int, int, int, int, real, array, int, array, int] },
  cblas_dtrsv: { result: "void", parameters: [int, int, int, int, int, array, int, array, int] },
  cblas_dgemv: { result: "void", parameters: [
    int, int, int, int, real, array, int, array, int, real, array, int] },
  cblas_daxpy: { result: "void", parameters: [int, real, array, int, array, int] },
  dpotrf_: { result: "void", parameters: [array, array, array, array, array, length] },
  dpotri_: { result: "void", parameters: [array, array, array, array, array, length] },
  dsyevx_: { result: "void", parameters: [
    array, array, array, array, array, array, array, array, array, array, array, array, array,
    array, array, array, array, array, array, array, length, length, length] },
  ilaver_: { result: "void", parameters: [array, array, array], optional: true },
  openblas_set_num_threads: { result: "void", parameters: [int], optional: true },
  openblas_get_corename: { result: "pointer", parameters: [], optional: true },
} as const;

export interface Library {
  name: "openblas" | "accelerate" | "lapack";
  path: string;
  symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];
}

const SYSTEM_NAMES: Record<string, string[]> = {
  darwin: [
    "/opt/homebrew/opt/openblas/lib/libopenblas.dylib",
    "/usr/local/opt/openblas/lib/libopenblas.dylib",
    "libopenblas.dylib",
    "/System/Library/Frameworks/Accelerate.framework/Accelerate",
  ],
  windows: ["libopenblas.dll", "openblas.dll"],
  // Fedora names its threaded builds with a p for pthreads and an o for OpenMP.
  linux: [
    "libopenblas.so.0",
    "libopenblasp.so.0",
    "libopenblaso.so.0",
    "libopenblas.so",
    "libflexiblas.so.3",
  ],
};

const THREADS = "OPENBLAS_NUM_THREADS";

/** In the order in which they need each other. */
const COMPANIONS = ["libquadmath.so.0", "libgcc_s.so.1", "libgfortran.so.5"];

/** The files to try, the fastest first. */
export function libraryCandidates(): string[] {
  const fetched = import.meta.dirname
    ? [import.meta.dirname.replace(/[^/]*$/, ".tools/lib/libopenblas.so.0")]
    : [];
  return SYSTEM_NAMES[Deno.build.os] === undefined || Deno.build.os === "linux"
    ? [...SYSTEM_NAMES.linux, ...fetched, "liblapack.so.3"]
    : SYSTEM_NAMES[Deno.build.os];
}

/** Throws if the file cannot be loaded, lacks a routine or takes 64-bit integers. */
export function openLibrary(path: string): Library {
  // OpenBLAS would start a spinning thread for each core as it loads. A Worker finds it loaded.
  const quiet = !("WorkerGlobalScope" in globalThis) &&
    Deno.permissions.querySync({ name: "env", variable: THREADS }).state === "granted" &&
    !Deno.env.has(THREADS);
  if (quiet) Deno.env.set(THREADS, "1");
  try {
    return load(path);
  } finally {
    if (quiet) Deno.env.delete(THREADS);
  }
}

function load(path: string): Library {
  let symbols: Library["symbols"];
  try {
    symbols = Deno.dlopen(path, SYMBOLS).symbols;
  } catch (error) {
    if (!path.startsWith("/")) throw error;
    loadCompanions(path.slice(0, path.lastIndexOf("/")));
    symbols = Deno.dlopen(path, SYMBOLS).symbols;
  }
  if (hasWideIntegers(symbols)) {
    throw new Error("it takes 64-bit integers, and we pass 32-bit ones");
  }
  const other = path.includes("Accelerate") ? "accelerate" : "lapack";
  return { name: symbols.openblas_get_corename ? "openblas" : other, path, symbols };
}

/** The version's first number shows how many bytes the library writes for an integer. */
function hasWideIntegers({ ilaver_ }: Library["symbols"]): boolean {
  const [major, minor, patch] = [0, 0, 0].map(() => Int32Array.of(-1, -1));
  ilaver_?.(major, minor, patch);
  return major[1] !== -1;
}

/** An unpacked OpenBLAS has its Fortran runtime beside it, where the system would not look. */
function loadCompanions(folder: string): void {
  for (const name of COMPANIONS) {
    try {
      Deno.dlopen(`${folder}/${name}`, {});
    } catch {
      // Not every build needs each one; opening the library itself reports what is missing.
    }
  }
}

/** The processor family whose code OpenBLAS chose. */
export function kernelName({ symbols }: Library): string | null {
  const pointer = symbols.openblas_get_corename?.();
  try {
    return pointer ? Deno.UnsafePointerView.getCString(pointer) : null;
  } catch {
    return null; // Reading a pointer needs FFI permission for every path.
  }
}
