import { Diagnoser } from '../../../atpg/diagnosis/diagnoser';
import { InputError } from '../../../base/errors';
import { jsonText } from '../../../base/json';
import { testSetOf } from '../../../service/formats/common/test-set';
import { readReferenced } from '../../../service/runtime/files';
import { runJob } from '../../../service/runtime/runner';
import type { OpenNetlist, Run } from '../documents/open-netlist';
import type { LocatedDiagnosis } from '../protocol/diagnosis';

const diagnosers = new WeakMap<Run, Diagnoser>();

export const diagnosisRequests = {
  'stuckat/diagnose': async (
    { netlist }: { netlist: OpenNetlist },
    { path }: { path: string },
  ): Promise<LocatedDiagnosis> => {
    const snapshot = await netlist.soundSnapshot();
    const run = netlist.freshRun(snapshot);
    if (!run) throw new InputError('First generate, or grade, the tests that the chip was given.');
    const diagnoser = new Diagnoser(run.snapshot.analysis, run.results, runJob);
    const { outcome, summary, notes, candidates } = await diagnoser.diagnose(readReferenced(path));
    diagnosers.set(run, diagnoser);
    const located = candidates.map((candidate, rank) => ({
      ...candidate,
      locations: diagnoser.spans[rank].map((span) => snapshot.locationOf(span)),
    }));
    return { outcome, summary, notes, candidates: located };
  },
  'stuckat/distinguish': async ({
    netlist: { run },
  }: {
    netlist: OpenNetlist;
  }): Promise<{ summary: string; tests?: string }> => {
    const diagnoser = run && diagnosers.get(run);
    if (!diagnoser) throw new InputError('Diagnose a failure log first.');
    const { summary, results } = await diagnoser.distinguish(run.snapshot.settings.atpg.seed);
    return {
      summary,
      tests: results && jsonText(testSetOf(run.snapshot.analysis.faults, results)),
    };
  },
};
