import type { Graph } from '../../base/drawing/graph';
import { InputError } from '../../base/errors';
import { counted, listed, quoted } from '../../base/wording';
import type { Circuit } from '../../circuit/circuit';
import type { Network } from '../../circuit/network';
import { type Checking, checkingExperiment } from './checking';
import { enumerate, type StateNames } from './enumeration';
import {
  distinctSymbols,
  endOf,
  equivalenceClasses,
  indices,
  type Fsm,
  minimised,
  responseOf,
  withSymbols,
} from './fsm';
import { endsOf, findSequence, type Search } from './sequences';
import { findSimulatedReset, simulatedStates } from './simulated-reset';
import {
  mostListedStates,
  patternsOf,
  resettingSymbols,
  stateDiagram,
  type StateRow,
  stateTable,
} from './table';

const mostOneCyclePatterns = 16;

export interface Response {
  readonly start: string;
  readonly outputs: readonly string[];
  readonly end: string;
}

export interface Finding {
  readonly status: Search['status'];
  /** An input vector for each cycle. */
  readonly sequence?: readonly string[];
  readonly isShortest?: boolean;
  readonly responses?: readonly Response[];
}

export interface StateReport extends StateNames {
  readonly format: 1;
  readonly stateCount: number;
  readonly classCount: number;
  /**
   * The classes of two or more equivalent states. The homing, distinguishing and checking results
   * name each by its first state.
   */
  readonly equivalent: readonly (readonly string[])[];
  readonly notes: readonly string[];
  readonly synchronising: Finding & {
    readonly end?: string;
    /** Cubes of the input vectors that synchronise in one cycle. */
    readonly inOneCycle?: readonly string[];
    /** The flops after each cycle, in a simulator that starts them at X. */
    readonly simulated?: readonly string[];
    /** Two states that no sequence merges, which proves that there is no synchronising sequence. */
    readonly neverMerged?: readonly string[];
  };
  /**
   * A search for a reset that three-valued simulation can follow. It is set if `simulated` ends
   * with an X.
   */
  readonly simulatedReset?: Finding;
  readonly homing: Finding;
  readonly distinguishing: Finding;
  readonly checking: Checking;
  readonly tried?: Finding & { readonly ends: readonly string[] };
  readonly table?: readonly StateRow[];
}

export interface StudyOptions {
  readonly names: StateNames;
  /** Input vectors of the user's own, to be applied to every state. */
  readonly sequence?: readonly string[];
}

export function stateNamesOf({ inputs, outputs, flops, wiring }: Circuit): StateNames {
  return {
    inputs: inputs.map(({ name }) => name),
    outputs: outputs.map(({ name }) => name),
    flops: flops.map((flop) => wiring.cellName(flop)),
  };
}

function responsesOf(machine: Fsm, symbols: readonly number[]): Response[] | undefined {
  if (machine.stateCount > mostListedStates || symbols.length > mostListedStates) return undefined;
  return indices(machine.stateCount).map((state) => ({
    start: machine.stateText(state),
    outputs: responseOf(machine, state, symbols),
    end: machine.stateText(endOf(machine, state, symbols)),
  }));
}

function trial(
  machine: Fsm,
  sequence: readonly string[],
  { inputs }: StateNames,
): StateReport['tried'] {
  const vectors = indices(machine.symbolCount).map(machine.inputText);
  const symbols = sequence.map((vector) => {
    const symbol = vectors.indexOf(vector);
    if (symbol >= 0) return symbol;
    throw new InputError(
      vector.length === inputs.length && /^[01]*$/.test(vector)
        ? `In some state, the vector ${vector} makes a flop unknown or lets bus drivers fight.`
        : `${quoted(vector)} is not a vector of ${counted(inputs.length, 'bit')}, for ${listed(inputs, 8) || 'no inputs'}.`,
    );
  });
  const ends = endsOf(machine, symbols).map(machine.stateText);
  return { status: 'found', sequence, ends, responses: responsesOf(machine, symbols) };
}

/** Lists the states of a circuit without scan, and finds what can be learnt and forced through its pins. */
export function studyStates(
  network: Network,
  { names, sequence }: StudyOptions,
  shouldStop: () => boolean,
): { report: StateReport; diagram?: { graph: Graph; caption: string } } {
  const { machine, vectorsLeftOut, unknownOutputs } = enumerate(network, names, shouldStop);
  const tried = sequence && trial(machine, sequence, names);
  const classes = equivalenceClasses(withSymbols(machine, distinctSymbols(machine)));
  const minimal = minimised(machine, classes);

  // If vectors or outputs were left out of the machine, a failed search proves nothing about the
  // circuit.
  const hasEveryVector = vectorsLeftOut === 0;
  const isWhole = hasEveryVector && unknownOutputs.length === 0;
  const findingOf = (search: Search, isProof: boolean): Finding =>
    search.status === 'found'
      ? {
          status: 'found',
          sequence: search.symbols.map(machine.inputText),
          isShortest: search.isShortest && isProof,
        }
      : { status: isProof ? search.status : 'undecided' };
  const observing = (search: Search): Finding => ({
    ...findingOf(search, isWhole),
    responses: search.status === 'found' ? responsesOf(minimal, search.symbols) : undefined,
  });

  const reset = findSequence(machine, 'synchronising', shouldStop);
  const resetState = reset.status === 'found' ? endOf(machine, 0, reset.symbols) : undefined;
  const synchronising = findingOf(reset, hasEveryVector);
  const simulated = synchronising.sequence && simulatedStates(network, synchronising.sequence);
  const resetting = resettingSymbols(machine).map(machine.inputText);
  const homing = findSequence(minimal, 'homing', shouldStop);
  const checking = checkingExperiment(minimal, homing, shouldStop);
  const report: StateReport = {
    format: 1,
    ...names,
    stateCount: machine.stateCount,
    classCount: classes.length,
    equivalent: classes
      .filter(({ length }) => length > 1)
      .map((states) => states.map(machine.stateText)),
    notes: [
      !hasEveryVector &&
        `Left out: ${counted(vectorsLeftOut, 'input vector')} that in some state can make a flop unknown or let bus drivers fight.`,
      unknownOutputs.length > 0 &&
        `Not compared where they can be unknown: ${listed(unknownOutputs)}.`,
    ].filter((note) => note !== false),
    synchronising: {
      ...synchronising,
      end: resetState === undefined ? undefined : machine.stateText(resetState),
      inOneCycle: resetting.length > 0 ? patternsOf(resetting, mostOneCyclePatterns) : undefined,
      simulated,
      neverMerged:
        reset.status === 'none' && hasEveryVector ? reset.pair?.map(machine.stateText) : undefined,
    },
    simulatedReset: simulated?.at(-1)?.includes('X')
      ? findingOf(findSimulatedReset(network, machine, shouldStop), hasEveryVector)
      : undefined,
    homing: observing(homing),
    distinguishing: observing(findSequence(minimal, 'distinguishing', shouldStop)),
    checking:
      checking.status === 'none' && !isWhole ? { ...checking, status: 'undecided' } : checking,
    tried,
    table: stateTable(machine, resetState),
  };
  return { report, diagram: stateDiagram(machine, resetState) };
}
