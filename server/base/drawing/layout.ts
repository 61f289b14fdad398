import type { ElkNode } from 'elkjs/lib/elk-api';

/**
 * Places a graph's nodes and routes its edges. The runtime supplies it, since only the runtime
 * loads elkjs.
 */
export type Layout = (graph: ElkNode) => Promise<ElkNode>;
