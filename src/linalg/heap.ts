/** A binary heap of integers that gives the least key first. An item may be in it many times. */
export class Heap {
  readonly #keys: number[] = [];
  readonly #items: number[] = [];
  size = 0;
  /** The key of the item that was last popped. */
  poppedKey = 0.5;

  push(item: number, key: number): void {
    const keys = this.#keys, items = this.#items;
    let at = this.size++;
    while (at > 0 && keys[(at - 1) >> 1] > key) {
      keys[at] = keys[(at - 1) >> 1];
      items[at] = items[(at - 1) >> 1];
      at = (at - 1) >> 1;
    }
    keys[at] = key;
    items[at] = item;
  }

  pop(): number {
    const keys = this.#keys, items = this.#items, least = items[0], last = --this.size;
    this.poppedKey = keys[0];
    let at = 0;
    for (let child = 1; child < last; child = 2 * at + 1) {
      if (child + 1 < last && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= keys[last]) break;
      keys[at] = keys[child];
      items[at] = items[child];
      at = child;
    }
    keys[at] = keys[last];
    items[at] = items[last];
    return least;
  }
}
