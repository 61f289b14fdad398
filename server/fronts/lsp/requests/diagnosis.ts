import type { Diagnosis } from '../../../atpg/diagnosis/diagnoser';
import { InputError } from '../../../base/errors';
import type { DiagnoseExtras, DiagnoseResult } from '../../../service/operations/diagnose';
import { perform } from '../../../service/service';
import { OpenNetlist } from '../documents/open-netlist';
import type { Run } from '../documents/run';
import type { DiagnosisRequests } from '../protocol/diagnosis';
import type { Handlers } from './handlers';

/** The log that was last diagnosed with each run of tests. */
const logs = new WeakMap<Run, string>();

function diagnosed(
  netlist: OpenNetlist,
  run: Run,
  failures: string,
  more: DiagnoseExtras = {},
): Promise<DiagnoseResult> {
  const { version, kept } = run;
  const options = { ...version.settings.for('diagnose'), ...more, kept, failures };
  return perform('diagnose', version.design, options, netlist.supervise('diagnose'));
}

export const diagnosisRequests: Handlers<DiagnosisRequests> = {
  'stuckat/diagnose': async ({ netlist }, { path }) => {
    const run = await netlist.freshRunOf(await netlist.soundVersion());
    if (!run) throw new InputError('First generate, or grade, the tests that the chip was given.');
    const { diagnosis, places } = await diagnosed(netlist, run, path);
    const { outcome, summary, notes, candidates } = diagnosis as Diagnosis;
    logs.set(run, path);
    const located = candidates.map((candidate, rank) => ({
      ...candidate,
      locations: places[rank].map((place) => run.version.locationOf(place)),
    }));
    return { outcome, summary, notes, candidates: located };
  },
  'stuckat/distinguish': async ({ netlist }) => {
    const { run } = netlist;
    const log = run && logs.get(run);
    if (!run || log === undefined) throw new InputError('Diagnose a failure log first.');
    const { further } = await diagnosed(netlist, run, log, { furtherFormats: ['json'] });
    return { summary: further?.summary ?? '', tests: further?.files?.json as string | undefined };
  },
};
