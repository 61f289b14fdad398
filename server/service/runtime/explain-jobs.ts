import type { ElkNode } from 'elkjs/lib/elk-api';
import type { AtpgTask } from '../../atpg/combinational/task';
import { allTestsOf } from '../../atpg/explain/all-tests';
import { compareEngines } from '../../atpg/explain/comparison';
import { inquire } from '../../atpg/explain/inquiry';
import { loadLayout } from './assets';

export const explainJobs = {
  explain: inquire,
  allTests: allTestsOf,
  compare: compareEngines,
  layOut: (_: AtpgTask, graph: ElkNode): Promise<ElkNode> => loadLayout()(graph),
};
