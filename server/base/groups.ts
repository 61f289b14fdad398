/** Lists of numbers packed end to end: group g is `members[start[g]]` up to `members[start[g + 1]]`. */
export interface Groups {
  readonly start: Int32Array;
  readonly members: Int32Array;
}

/** Groups the indices of `keys` by their key, keeping their order. A negative key is in no group. */
export function groupBy(keys: Int32Array, groupCount: number): Groups {
  const start = new Int32Array(groupCount + 1);
  for (let index = 0; index < keys.length; index++) if (keys[index] >= 0) start[keys[index] + 1]++;
  for (let group = 0; group < groupCount; group++) start[group + 1] += start[group];
  const members = new Int32Array(start[groupCount]);
  const next = start.slice();
  for (let index = 0; index < keys.length; index++) {
    if (keys[index] >= 0) members[next[keys[index]]++] = index;
  }
  return { start, members };
}

export function membersOf({ start, members }: Groups, group: number): Int32Array {
  return members.subarray(start[group], start[group + 1]);
}

export function sizeOf({ start }: Groups, group: number): number {
  return start[group + 1] - start[group];
}

/**
 * Returns `table[index]` for each index. On a million indices it is several times as fast as `map`.
 */
export function lookUp(indices: Int32Array, table: Int32Array): Int32Array {
  const found = new Int32Array(indices.length);
  for (let at = 0; at < indices.length; at++) found[at] = table[indices[at]];
  return found;
}
