import type { StateReport } from '../../atpg/states/study';
import { mostDrawnEdges, mostDrawnStates } from '../../atpg/states/table';
import { graphFile } from '../../base/drawing/graph';
import type { SvgNode } from '../../base/drawing/svg';
import { InputError } from '../../base/errors';
import { jsonText } from '../../base/json';

export interface States {
  readonly report: StateReport;
  readonly diagram?: { readonly drawing: SvgNode; readonly caption: string };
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
