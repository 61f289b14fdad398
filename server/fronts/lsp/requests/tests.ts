import path from 'node:path';
import { InputError } from '../../../base/errors';
import { listed } from '../../../base/wording';
import { modelNames } from '../../../circuit/patterns/model-options';
import { designFor } from '../../../service/operations/kept-tests';
import { wrongValueText } from '../../../service/report/figures';
import { testerOptions } from '../../../service/options/table';
import { closeCheckpoint } from '../../../service/runtime/cluster/checkpoints';
import { perform } from '../../../service/service';
import { OpenNetlist } from '../documents/open-netlist';
import type { Run } from '../documents/run';
import { faultRows } from '../features/fault-rows';
import { lineCoverage } from '../features/line-coverage';
import { netMarks } from '../features/net-marks';
import { runSummaryOf } from '../features/run-summary';
import { testRows, testSignals, testWaves } from '../features/test-rows';
import type { TestRequests } from '../protocol/tests';
import type { Handlers } from './handlers';

const mostWrongValuesShown = 1000;

function lastRun({ run }: OpenNetlist): Run {
  if (!run) throw new InputError('There are no tests yet. Run Generate Tests first.');
  return run;
}

async function generated(netlist: OpenNetlist): Promise<Run> {
  const { run, checkpoint } = await netlist.test((version, supervision) => {
    const options = {
      ...version.settings.for('atpg'),
      model: netlist.modelIn(version),
      keeps: true,
    };
    return perform('atpg', version.design, options, supervision);
  });
  closeCheckpoint(checkpoint, run.report.wasStopped);
  return run;
}

async function toppedUpRun(netlist: OpenNetlist): Promise<Run> {
  const { run } = await netlist.test(async (version, supervision) => {
    const given = await netlist.freshRunOf(version);
    if (!given)
      throw new InputError('There are no tests for this version of the netlist to top up.');
    const options = {
      ...version.settings.for('grade'),
      kept: given.kept,
      topUp: true,
      keeps: true,
    };
    return {
      ...(await perform('grade', version.design, options, supervision)),
      origin: given.origin,
    };
  });
  return run;
}

/** Scrolling asks for the marks of one cycle again and again. */
const lastValues = new WeakMap<Run, { key: string; values: Promise<Uint8Array> }>();

function valuesOf(run: Run, test: number, cycle = 0): Promise<Uint8Array> | undefined {
  const { tests, scanned } = run.results;
  if (!tests[test]) return undefined;
  const key = `${test} ${cycle}`;
  if (lastValues.get(run)?.key !== key) {
    const design = designFor(run.version.design, run.kept);
    lastValues.set(run, {
      key,
      values: perform('netValues', design, { test: tests[test], scanned, cycle }),
    });
  }
  return lastValues.get(run)?.values;
}

export const testRequests: Handlers<TestRequests> = {
  // A second call while one runs waits for the same tests.
  'stuckat/generate': async ({ netlist }, { topUp }) => {
    const run = await (netlist.pendingRun ?? (topUp ? toppedUpRun : generated)(netlist));
    return runSummaryOf(run, await netlist.snapshot());
  },
  'stuckat/chooseModel': ({ netlist }, { model }) => {
    if (!modelNames.includes(model))
      throw new InputError(`The models are ${listed(modelNames, 10)}.`);
    netlist.chooseModel(model);
    return null;
  },
  'stuckat/stop': ({ netlist }) => {
    if (netlist.pendingRun) netlist.stop();
    else netlist.latest.giveUpAll(new InputError('This was stopped.'));
    return null;
  },
  'stuckat/grade': async ({ netlist }, { path: file }) => {
    const { wrong } = await netlist.test(async (version, supervision) => {
      const options = {
        ...version.settings.for('grade'),
        model: netlist.modelIn(version),
        tests: file,
        keeps: true,
      };
      const graded = await perform('grade', version.design, options, supervision);
      return {
        ...graded,
        origin: { file, name: path.basename(file), wrongValues: graded.wrong.length },
      };
    });
    return wrong.slice(0, mostWrongValuesShown).map((value) => {
      const [, line, column] = /:(\d+):(\d+)$/.exec(value.place) as string[];
      return {
        line: Number(line) - 1,
        character: Number(column) - 1,
        message: wrongValueText(value).slice(value.place.length + 2),
      };
    });
  },
  'stuckat/export': async ({ netlist, warn }, { format }) => {
    const { version, kept } = lastRun(netlist);
    const { files, warnings, refusals } = await perform('exportTests', version.design, {
      ...version.settings.of(testerOptions),
      kept,
      formats: [format],
    });
    if (refusals.length > 0) throw new InputError(refusals[0]);
    warnings.forEach(warn);
    return files[format] as string;
  },
  'stuckat/tests': ({ netlist }, range) => testRows(lastRun(netlist), range),
  'stuckat/testSignals': ({ netlist }, { test }) => testSignals(lastRun(netlist), test),
  'stuckat/waves': ({ netlist }, { test }) => testWaves(lastRun(netlist), test),
  'stuckat/faults': async ({ netlist }, query) =>
    faultRows(netlist.run, await netlist.snapshot(), query),
  'stuckat/lineCoverage': ({ netlist }) => lineCoverage(lastRun(netlist)),
  'stuckat/marks': async ({ netlist }, { range, test, cycle, tints }) => {
    const snapshot = await netlist.snapshot();
    const run = netlist.freshRun(snapshot);
    const values = run && test !== undefined ? await valuesOf(run, test, cycle) : undefined;
    return netMarks(snapshot, range, values, tints);
  },
};
