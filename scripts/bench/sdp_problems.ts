/** Seeded problems of four classic kinds, for the benchmark and the tests. */

import { Random } from "../../src/network/random.ts";
import { SdpBuilder } from "../../src/sdp/builder.ts";
import type { SdpProblem } from "../../src/sdp/problem.ts";

export type Edge = [number, number];

export function randomGraph(nodes: number, edges: number, seed = 1): Edge[] {
  const random = new Random(seed), keys = new Set<number>();
  while (keys.size < edges) {
    const i = random.below(nodes), j = random.below(nodes);
    if (i < j) keys.add(i * nodes + j);
  }
  return [...keys].map((key) => [Math.floor(key / nodes), key % nodes]);
}

/** Goemans and Williamson's bound on the largest cut: minimise Σy with diag(y) ⪰ L/4. */
export function maxCut(nodes: number, edges: Edge[]): SdpProblem {
  const sdp = new SdpBuilder(), degree = new Int32Array(nodes);
  for (const [i, j] of edges) {
    sdp.add(0, 0, i, j, -0.25);
    degree[i]++, degree[j]++;
  }
  for (let i = 0; i < nodes; i++) {
    sdp.add(0, 0, i, i, degree[i] / 4);
    sdp.add(1 + i, 0, i, i, 1);
  }
  return sdp.finish(new Float64Array(nodes).fill(1), [nodes]);
}

/** The bound on an even partition: as for the largest cut, with a dense term whose dual has no interior. */
export function partition(nodes: number, edges: Edge[]): SdpProblem {
  const sdp = new SdpBuilder(), degree = new Int32Array(nodes);
  for (const [i, j] of edges) {
    sdp.add(0, 0, i, j, 0.25);
    degree[i]++, degree[j]++;
  }
  for (let j = 0; j < nodes; j++) {
    sdp.add(0, 0, j, j, -degree[j] / 4);
    for (let i = 0; i <= j; i++) sdp.add(1, 0, i, j, 1);
    sdp.add(2 + j, 0, j, j, 1);
  }
  return sdp.finish(new Float64Array(1 + nodes).fill(1, 1), [nodes]);
}

/** Lovász's number: the least top eigenvalue of a matrix that has ones apart from the edges. */
export function theta(nodes: number, edges: Edge[]): SdpProblem {
  const sdp = new SdpBuilder(), cost = new Float64Array(1 + edges.length).fill(1, 0, 1);
  for (let j = 0; j < nodes; j++) {
    for (let i = 0; i <= j; i++) sdp.add(0, 0, i, j, 1);
    sdp.add(1, 0, j, j, 1);
  }
  edges.forEach(([i, j], e) => sdp.add(2 + e, 0, i, j, 0.5));
  return sdp.finish(cost, [nodes]);
}

/**
 * The margin of robust stability for random A, B and C of order n: maximise λ over symmetric P ⪰ I
 * and diagonal D, with [−PA − AᵀP − CᵀDC, −PB; −BᵀP, D] ⪰ λI.
 */
export function control(n: number, seed = 1): SdpProblem {
  const random = new Random(seed), sdp = new SdpBuilder();
  const [a, b, c] = [0, 0, 0].map(() =>
    Float64Array.from({ length: n * n }, () => 2 * random.uniform() - 1)
  );
  let matrix = 1;
  for (let q = 0; q < n; q++) {
    for (let p = 0; p <= q; p++, matrix++) {
      const meeting = p === q ? 0 : a[q * n + q] + a[p * n + p];
      sdp.add(matrix, 0, p, q, -meeting);
      for (const [i, j] of p === q ? [[p, p]] : [[p, q], [q, p]]) {
        for (let k = 0; k < n; k++) {
          if (p === q || k !== j) sdp.add(matrix, 0, i, k, (k === i ? -2 : -1) * a[j * n + k]);
          sdp.add(matrix, 0, i, n + k, -b[j * n + k]);
        }
      }
      sdp.add(matrix, 1, p, q, 1);
    }
    sdp.add(0, 1, q, q, 1);
  }
  for (let k = 0; k < n; k++, matrix++) {
    for (let j = 0; j < n; j++) {
      for (let i = 0; i <= j; i++) sdp.add(matrix, 0, i, j, -c[k * n + i] * c[k * n + j]);
    }
    sdp.add(matrix, 0, n + k, n + k, 1);
  }
  for (let k = 0; k < 2 * n; k++) sdp.add(matrix, 0, k, k, -1);
  return sdp.finish(new Float64Array(matrix).fill(-1, matrix - 1), [2 * n, n]);
}
