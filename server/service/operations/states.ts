import { checkEnumerable } from '../../atpg/states/enumeration';
import { stateNamesOf, studyStates } from '../../atpg/states/study';
import { drawGraph } from '../../base/drawing/graph';
import type { Fact } from '../../base/table-text';
import type { States } from '../formats/state-writers';
import type { GivenOptions } from '../options/settling';
import { assumptionsOf } from '../report/summary';
import { loadLayout } from '../runtime/assets';
import type { Control } from '../runtime/control';
import type { DesignSource } from '../runtime/open-design';
import { begin } from './opening';

export interface StatesResult extends States {
  readonly assumptions: readonly Fact[];
}

/** Finds reset, homing and distinguishing sequences. With `draws`, it also draws the state diagram. */
export async function states(
  design: DesignSource,
  given: GivenOptions<'states'> & { readonly draws?: boolean },
  control: Control,
): Promise<StatesResult> {
  const { analysis } = await begin('states', design, given, control);
  const { circuit } = analysis;
  checkEnumerable(circuit.network);
  // With one input, the commas may be left out.
  const sequence = given.sequence
    ?.split(circuit.inputs.length === 1 ? /[\s,]*/ : /[\s,]+/)
    .filter(Boolean);
  const asked = { names: stateNamesOf(circuit), sequence };
  const { report, diagram } = studyStates(circuit.network, asked, control.shouldStop);
  const assumptions = assumptionsOf(analysis);
  if (!diagram || !given.draws) return { report, assumptions };
  const drawing = await drawGraph(diagram.graph, loadLayout());
  return { report, assumptions, diagram: { drawing, caption: diagram.caption } };
}
