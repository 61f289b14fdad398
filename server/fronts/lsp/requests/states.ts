import { findingsOf } from '../../../atpg/states/findings';
import { type States, stateWriters } from '../../../service/formats/state-writers';
import { perform } from '../../../service/service';
import { OpenNetlist } from '../documents/open-netlist';
import { Version } from '../documents/version';
import type { StatesRequests } from '../protocol/states';
import { type Handlers, refusing } from './handlers';

const studies = new WeakMap<Version, Promise<States>>();

async function statesOf(netlist: OpenNetlist): Promise<States> {
  const version = await netlist.soundVersion();
  let study = studies.get(version);
  if (!study) {
    const options = { ...version.settings.for('states'), draws: true };
    study = perform('states', version.design, options, netlist.supervise('states'));
    studies.set(version, study);
    study.catch(() => studies.delete(version));
  }
  const { report, diagram } = await study;
  return { report, diagram };
}

export const statesRequests: Handlers<StatesRequests> = {
  'stuckat/states': ({ netlist }) =>
    refusing(async () => {
      const states = await statesOf(netlist);
      return { ...states, ...findingsOf(states.report) };
    }),
  'stuckat/exportStates': async ({ netlist }, { format }) =>
    stateWriters[format](await statesOf(netlist)),
};
