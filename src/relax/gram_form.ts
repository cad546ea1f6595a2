/**
 * The relaxation with Z as the SDP's one dual block and an equation for each edge. Its Schur matrix
 * has a row an edge, which suits FSDP and small patches.
 */

import { SdpBuilder } from "../sdp/builder.ts";
import type { Form, Instance } from "./instance.ts";

const GRAM = 0, SLACKS = 1;

export function gramForm(instance: Instance): Form {
  const { rank, sensors, from, low, high, weight, spread } = instance;
  const size = rank + sensors;
  const sdp = new SdpBuilder(8 * from.length + spread.from.length + size);
  const cost: number[] = [];
  let slacks = 0;

  /** aᵀZa + short − long = target. A price of null forbids that slack. */
  function addEquation(e: number, target: number, short: number | null, long: number | null): void {
    const matrix = cost.push(target);
    addSquaredLength(sdp, matrix, instance, e);
    for (let sign = 1; sign >= -1; sign -= 2) {
      const price = sign > 0 ? short : long;
      if (price === null) continue;
      sdp.add(matrix, SLACKS, slacks, slacks, sign);
      sdp.add(0, SLACKS, slacks, slacks++, -price);
    }
  }
  for (let e = 0; e < from.length; e++) {
    const price = weight && weight[e];
    if (low[e] === high[e]) addEquation(e, low[e], price, price);
    else {
      if (low[e] > 0) addEquation(e, low[e], price, 0);
      if (high[e] < Infinity) addEquation(e, high[e], 0, price);
    }
  }

  // The corner is I. Written with (eᵢ + eⱼ)(eᵢ + eⱼ)ᵀ, these equations have rank one as well.
  for (let j = 0; j < rank; j++) {
    for (let i = 0; i <= j; i++) {
      const matrix = cost.push(i === j ? 1 : 2);
      sdp.add(matrix, GRAM, j, j, 1);
      if (i === j) continue;
      sdp.add(matrix, GRAM, i, i, 1);
      sdp.add(matrix, GRAM, i, j, 1);
    }
  }

  const pairsOf = new Int32Array(sensors);
  for (let k = 0; k < spread.from.length; k++) {
    sdp.add(0, GRAM, rank + spread.from[k], rank + spread.to[k], -instance.spreadWeight);
    pairsOf[spread.from[k]]++;
    pairsOf[spread.to[k]]++;
  }
  for (let p = 0; p < sensors; p++) {
    sdp.add(0, GRAM, rank + p, rank + p, pairsOf[p] * instance.spreadWeight);
  }

  return {
    problem: sdp.finish(new Float64Array(cost), slacks > 0 ? [size, -slacks] : [size]),
    ordered: true,
    // With no misfits to give way, the start must dominate Z, whose trace is about its order.
    start: { slack: 3 * (weight?.[0] ?? 1), dual: weight ? 1 : size },
    source: "dual",
    place: (i, j) => i + j * size,
  };
}

/** aaᵀ, where a is e_p − e_q between sensors, and (−anchor, e_p) otherwise. */
function addSquaredLength(sdp: SdpBuilder, matrix: number, instance: Instance, e: number): void {
  const { rank, anchors } = instance;
  const p = rank + instance.from[e];
  const q = instance.to[e];
  sdp.add(matrix, GRAM, p, p, 1);
  if (q >= 0) {
    sdp.add(matrix, GRAM, p, rank + q, -1);
    sdp.add(matrix, GRAM, rank + q, rank + q, 1);
  }
  for (let j = 0; q < 0 && j < rank; j++) {
    sdp.add(matrix, GRAM, j, p, -anchors[3 * ~q + j]);
    for (let i = 0; i <= j; i++) {
      sdp.add(matrix, GRAM, i, j, anchors[3 * ~q + i] * anchors[3 * ~q + j]);
    }
  }
}
