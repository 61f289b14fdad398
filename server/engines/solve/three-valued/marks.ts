/** A set of small numbers that keeps their order, and can go back to what it was. */
export class Marks {
  readonly has: Uint8Array;
  readonly items: Int32Array;
  size = 0;

  constructor(capacity: number) {
    this.has = new Uint8Array(capacity);
    this.items = new Int32Array(capacity);
  }

  add(item: number): void {
    if (this.has[item]) return;
    this.has[item] = 1;
    this.items[this.size++] = item;
  }

  /** Keeps only the first items. */
  keep(count: number): void {
    while (this.size > count) this.has[this.items[--this.size]] = 0;
  }
}
