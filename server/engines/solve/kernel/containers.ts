import { Ints, zeros } from './graph';

/** A list whose room is fixed when it is made. */
export class List {
  size: i32 = 0;
  items: Ints;

  constructor(room: i32) {
    this.items = zeros<i32>(room);
  }

  @inline push(item: i32): void {
    this.items[this.size++] = item;
  }

  @inline pop(): i32 {
    return this.items[--this.size];
  }
}

export const noList = changetype<List>(0);

/** A set of nodes that gives up its lowest first: a bitmap, under a bitmap of its non-empty words. */
export class Queue {
  size: i32 = 0;
  private words: Ints;
  private index: Ints;
  private lowest: i32 = 0;

  constructor(nodes: i32) {
    this.words = zeros<i32>((nodes >> 5) + 1);
    this.index = zeros<i32>((nodes >> 10) + 1);
  }

  /** The first node must be the lowest of all that follow. */
  start(node: i32): void {
    while (this.size > 0) this.take();
    this.lowest = node >> 10;
    this.add(node);
  }

  @inline add(node: i32): void {
    const word = this.words[node >> 5];
    this.size += ((word >>> node) & 1) ^ 1;
    this.words[node >> 5] = word | (1 << node);
    this.index[node >> 10] |= 1 << (node >> 5);
  }

  @inline take(): i32 {
    while (this.index[this.lowest] == 0) this.lowest++;
    const summary = this.index[this.lowest];
    const at = (this.lowest << 5) + ctz(summary);
    const word = this.words[at];
    this.words[at] = word & (word - 1);
    if ((word & (word - 1)) == 0) this.index[this.lowest] = summary & (summary - 1);
    this.size--;
    return (at << 5) + ctz(word);
  }
}
