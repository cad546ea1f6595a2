import type { ExportedRelaxation, Readout } from "../../relax/export.ts";
import type { SdpProblem } from "../../sdp/problem.ts";
import { canonicalEntries } from "../sdp_entries.ts";
import type { Content } from "../write/atomic.ts";
import { encodeMat, type Struct } from "./encode.ts";
import { dense } from "./format.ts";
import { Triplets } from "./triplets.ts";

/**
 * SeDuMi's dual, maximise b·y subject to c − Aᵀy in K, is our primal with b = −cost,
 * c = −vec F(0) and row k of A = −vec F(k). So its y is ours, its x is vec Z, and its optimum is
 * ours negated.
 */
export function formatSedumi(problem: SdpProblem & Partial<ExportedRelaxation>): Content {
  const { cost, blockSizes, matrix, block, row, column, value } = canonicalEntries(problem);
  const { offsets, linear, length } = layOut(blockSizes);
  const A = new Triplets(cost.length, length, 2 * value.length);
  const c = new Float64Array(length);
  const put = (e: number, place: number) => {
    if (matrix[e] === 0) c[offsets[block[e]] + place] = -value[e];
    else A.add(matrix[e] - 1, offsets[block[e]] + place, -value[e]);
  };
  for (let e = 0; e < value.length; e++) {
    const stride = Math.max(blockSizes[block[e]], 0);
    put(e, row[e] + column[e] * stride);
    if (row[e] !== column[e]) put(e, column[e] + row[e] * stride);
  }
  const sizes = Float64Array.from(blockSizes.filter((size) => size > 0));
  return encodeMat({
    A: A.toSparse(),
    b: dense(cost.length, 1, cost.map((entry) => 0 - entry)),
    c: dense(length, 1, c),
    K: { kind: "struct", fields: { l: linear, s: dense(1, sizes.length, sizes) } },
    ...(problem.comment && { comment: problem.comment }),
    ...(problem.readout && { readout: readoutStruct(problem.readout, offsets[0]) }),
  });
}

/** In SeDuMi's terms: the indices count from 1, in its y or its x. */
function readoutStruct(readout: Readout, firstBlock: number): Struct {
  const { ids, dim, rank, source, index, origin, basis } = readout;
  const first = source === "y" ? 1 : firstBlock + 1;
  const fields = {
    ids,
    source: source === "y" ? "y" : "x",
    index: dense(rank, ids.length, Float64Array.from(index, (place) => first + place)),
    origin: dense(dim, 1, origin),
    basis: dense(dim, rank, basis),
  };
  return { kind: "struct", fields };
}

/** Where each block starts in x: all the diagonal blocks first, then the matrices in full. */
function layOut(blockSizes: Int32Array) {
  const linear = blockSizes.reduce((sum, size) => sum + Math.max(-size, 0), 0);
  const offsets = new Float64Array(blockSizes.length);
  let [nextLinear, length] = [0, linear];
  blockSizes.forEach((size, block) => {
    offsets[block] = size < 0 ? nextLinear : length;
    if (size < 0) nextLinear -= size;
    else length += size * size;
  });
  return { offsets, linear, length };
}
