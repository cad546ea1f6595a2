/** Chooses, on first use, between a native library and the portable kernels. */

import type { Kernels } from "../../ffi/kernels.ts";
import { nativeKernels } from "../../ffi/lapack.ts";
import { kernelName, type Library, libraryCandidates, openLibrary } from "../../ffi/library.ts";
import { InputError } from "../errors.ts";
import { codeOf, host } from "../runtime/mod.ts";
import { portableKernels } from "./portable.ts";

export interface Backend {
  name: Library["name"] | "portable";
  library: string | null;
  kernel: string | null;
  /** Why the portable kernels run although nobody asked for them. */
  warning: string | null;
  kernels: Kernels;
}

let chosen: Backend | undefined;

export function backend(): Backend {
  return chosen ??= loadBackend(
    host.hasFfi ? host.variable("SFSDP_LAPACK") || undefined : "portable",
  );
}

/** `request` is a library file, "portable", or undefined for a search. */
export function loadBackend(request: string | undefined): Backend {
  if (request === "portable") return portableBackend(null);
  let problem = "OpenBLAS was not found (Debian: apt install libopenblas0-pthread)";
  for (const path of request ? [request] : libraryCandidates()) {
    try {
      return nativeBackend(openLibrary(path));
    } catch (error) {
      if (codeOf(error) === "NotCapable") {
        problem = "no permission to load OpenBLAS (give Deno --allow-ffi)";
      } else if (request) {
        throw new InputError(
          `SFSDP_LAPACK names ${request}, which did not load (${(error as Error).message}); ` +
            `name a library with CBLAS and LAPACK, or "portable", or unset it`,
        );
      }
    }
  }
  return portableBackend(`${problem}; using the slower portable kernels`);
}

function portableBackend(warning: string | null): Backend {
  return {
    name: "portable",
    library: null,
    kernel: null,
    warning,
    kernels: portableKernels,
  };
}

function nativeBackend(library: Library): Backend {
  // Its own threads round differently for each count, and OpenMP's crash as the library is closed.
  library.symbols.openblas_set_num_threads?.(1);
  return {
    name: library.name,
    library: library.path,
    kernel: kernelName(library),
    warning: null,
    kernels: portableWhenTiny(nativeKernels(library, portableKernels.eigen)),
  };
}

/** Below these sizes the call costs more than the arithmetic, and threads would queue at its lock. */
// deno-fmt-ignore
function portableWhenTiny(native: Kernels): Kernels {
  const plain = portableKernels;
  return {
    gemm(tA, tB, m, n, k, alpha, a, aAt, aStride, b, bAt, bStride, beta, c, cAt, cStride) {
      (m * n * k < 1100 ? plain : native)
        .gemm(tA, tB, m, n, k, alpha, a, aAt, aStride, b, bAt, bStride, beta, c, cAt, cStride);
    },
    syrk(n, k, alpha, a, aAt, aStride, c, cAt, cStride) {
      (n * n * k < 1100 ? plain : native).syrk(n, k, alpha, a, aAt, aStride, c, cAt, cStride);
    },
    trsm(transpose, m, n, l, lAt, lStride, b, bAt, bStride) {
      (m * n * n < 700 ? plain : native).trsm(transpose, m, n, l, lAt, lStride, b, bAt, bStride);
    },
    substitute(forward, size, columns, l, lAt, x, xAt) {
      (size * columns < 400 ? plain : native).substitute(forward, size, columns, l, lAt, x, xAt);
    },
    potrf: (n, a, aAt, aStride) => (n < 12 ? plain : native).potrf(n, a, aAt, aStride),
    potri: (n, a, aAt, aStride) => (n < 16 ? plain : native).potri(n, a, aAt, aStride),
    axpy: (n, alpha, x, xAt, y, yAt) => (n < 150 ? plain : native).axpy(n, alpha, x, xAt, y, yAt),
    gemv: native.gemv,
    eigen: native.eigen,
  };
}
