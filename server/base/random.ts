/** Seeded 32-bit words (Mulberry32), so that a run can be repeated exactly. */
export function randomWords(seed: number): () => number {
  let state = seed | 0;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return mixed ^ (mixed >>> 14);
  };
}

export function shuffle<Item>(items: Item[], randomWord: () => number): Item[] {
  for (let last = items.length - 1; last > 0; last--) {
    const other = (randomWord() >>> 0) % (last + 1);
    const item = items[last];
    items[last] = items[other];
    items[other] = item;
  }
  return items;
}
