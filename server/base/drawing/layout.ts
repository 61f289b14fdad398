import type { ElkNode } from 'elkjs/lib/elk-api';

/** Places a graph's nodes and routes its edges. Loading elkjs is left to `jobs`. */
export type Layout = (graph: ElkNode) => Promise<ElkNode>;
