/** The indices of equally long, non-negative keys, sorted stably; the first key weighs most. */
export function sortedOrder(keys: Int32Array[]): Int32Array {
  return keys.reduceRight(countingSort, keys[0].map((_, index) => index));
}

function countingSort(order: Int32Array, key: Int32Array): Int32Array {
  const next = new Int32Array(key.reduce((most, value) => Math.max(most, value), 0) + 2);
  for (const value of key) next[value + 1]++;
  for (let k = 1; k < next.length; k++) next[k] += next[k - 1];
  const sorted = new Int32Array(order.length);
  for (const index of order) sorted[next[key[index]]++] = index;
  return sorted;
}
