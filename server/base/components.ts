import type { Groups } from './groups';

export interface Components {
  readonly count: number;
  /** By vertex. No edge leads to a component with a higher number. */
  readonly componentOf: Int32Array;
}

/** Strongly connected components, by Tarjan's method without recursion. Group v holds the successors of vertex v. */
export function strongComponents({ start, members }: Groups): Components {
  const size = start.length - 1;
  const entered = new Int32Array(size);
  const lowest = new Int32Array(size);
  const componentOf = new Int32Array(size).fill(-1);
  const nextEdge = start.slice();
  const open: number[] = [];
  const path: number[] = [];
  let [time, count] = [0, 0];
  for (let root = 0; root < size; root++) {
    if (!entered[root]) path.push(root);
    while (path.length > 0) {
      const vertex = path[path.length - 1];
      if (!entered[vertex]) {
        lowest[vertex] = entered[vertex] = ++time;
        open.push(vertex);
      }
      if (nextEdge[vertex] < start[vertex + 1]) {
        const next = members[nextEdge[vertex]];
        if (!entered[next]) {
          path.push(next);
          continue;
        }
        if (componentOf[next] < 0) lowest[vertex] = Math.min(lowest[vertex], lowest[next]);
        nextEdge[vertex]++;
        continue;
      }
      path.pop();
      if (lowest[vertex] !== entered[vertex]) continue;
      while (componentOf[vertex] < 0) componentOf[open.pop() as number] = count;
      count++;
    }
  }
  return { count, componentOf };
}

/** Lists of numbers, packed end to end. */
export function packed(lists: readonly ArrayLike<number>[]): Groups {
  const start = new Int32Array(lists.length + 1);
  lists.forEach((list, index) => (start[index + 1] = start[index] + list.length));
  const members = new Int32Array(start[lists.length]);
  lists.forEach((list, index) => members.set(list, start[index]));
  return { start, members };
}
