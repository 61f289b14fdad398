import { taskOf } from '../../../atpg/combinational/task';
import { checkEnumerable } from '../../../atpg/states/enumeration';
import { findingsOf } from '../../../atpg/states/findings';
import { stateNamesOf } from '../../../atpg/states/study';
import { InputError } from '../../../base/errors';
import { type States, stateWriters } from '../../../service/operations/states';
import { runJob } from '../../../service/runtime/runner';
import type { OpenNetlist } from '../documents/open-netlist';
import type { Snapshot } from '../documents/snapshot';
import type { StatesAnswer, StatesFormat } from '../protocol/states';

interface Study {
  readonly snapshot: WeakRef<Snapshot>;
  readonly discard: AbortController;
  readonly done: Promise<States>;
}

/** Of the last netlist asked about. A question about another design ends its worker. */
let last: Study | undefined;

async function study({ analysis }: Snapshot, discard: AbortSignal): Promise<States> {
  checkEnumerable(analysis.circuit.network);
  const options = { names: stateNamesOf(analysis.circuit), draws: true };
  return runJob('states', taskOf(analysis.faults), options, { discard, threads: 1 });
}

async function statesOf(netlist: OpenNetlist): Promise<States> {
  const snapshot = await netlist.soundSnapshot();
  if (last?.snapshot.deref() !== snapshot) {
    last?.discard.abort();
    const discard = new AbortController();
    last = { snapshot: new WeakRef(snapshot), discard, done: study(snapshot, discard.signal) };
  }
  return last.done;
}

export const statesRequests = {
  'stuckat/states': async ({ netlist }: { netlist: OpenNetlist }): Promise<StatesAnswer> => {
    try {
      const states = await statesOf(netlist);
      return { ...states, ...findingsOf(states.report) };
    } catch (error) {
      if (error instanceof InputError) return { refusal: error.message };
      throw error;
    }
  },
  'stuckat/exportStates': async (
    { netlist }: { netlist: OpenNetlist },
    { format }: { format: StatesFormat },
  ): Promise<string> => stateWriters[format](await statesOf(netlist)),
};
