import type { AtpgTask, Tools } from '../../atpg/combinational/task';
import { type StateReport, type StudyOptions, studyStates } from '../../atpg/states/study';
import { mostDrawnEdges, mostDrawnStates } from '../../atpg/states/table';
import { drawGraph, graphFile } from '../../base/drawing/graph';
import type { SvgNode } from '../../base/drawing/svg';
import { InputError } from '../../base/errors';
import { jsonText } from '../../base/json';
import type { Monitor } from '../../base/monitor';
import { loadLayout } from '../runtime/assets';

export interface States {
  readonly report: StateReport;
  readonly diagram?: { readonly drawing: SvgNode; readonly caption: string };
}

export async function statesJob(
  { network }: AtpgTask,
  options: StudyOptions & { readonly draws: boolean },
  _: Tools,
  { shouldStop }: Monitor,
): Promise<States> {
  const { report, diagram } = studyStates(network, options, shouldStop);
  if (!diagram || !options.draws) return { report };
  const drawing = await drawGraph(diagram.graph, loadLayout());
  return { report, diagram: { drawing, caption: diagram.caption } };
}

export const stateWriters = {
  json: ({ report }: States): string => jsonText(report),
  svg: ({ diagram }: States): string => {
    if (diagram) return graphFile(diagram.drawing, diagram.caption);
    throw new InputError(
      `This machine is too large to draw. The limit is ${mostDrawnStates} states and ${mostDrawnEdges} arrows.`,
    );
  },
};
