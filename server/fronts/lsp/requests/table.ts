import path from 'node:path';
import type { Location } from 'vscode-languageserver';
import { InputError } from '../../../base/errors';
import { listed } from '../../../base/wording';
import { coverageOf, faultCoverage, testCoverage } from '../../../circuit/faults/coverage';
import type { Faults } from '../../../circuit/faults/faults';
import { modelNames } from '../../../circuit/patterns/model-options';
import { accessOf } from '../../../circuit/scan/access';
import { testSetOf } from '../../../service/formats/common/test-set';
import { testWriters } from '../../../service/formats/test-writers';
import { projectFileName } from '../../../service/options/project-file';
import { coverageByModule } from '../../../service/report/breakdown';
import { modelFacts, testCountText, wrongValueText } from '../../../service/report/figures';
import { costOfUnknowns, coverageCurve } from '../../../service/report/summary';
import { findProject, withProject } from '../../../service/runtime/project';
import { synthesise } from '../../../service/runtime/yosys';
import { faultsOf, type OpenNetlist, type Run } from '../documents/open-netlist';
import type { Snapshot } from '../documents/snapshot';
import { faultRows } from '../features/fault-rows';
import { lineCoverage } from '../features/line-coverage';
import { netMarks } from '../features/net-marks';
import { testRows, testSignals, testValues, testWaves } from '../features/test-rows';
import type { Method, Params, Progress, Result, RunSummary } from '../protocol';
import { selfTestRequests } from './bist';
import { diagnosisRequests } from './diagnosis';
import { explainRequests } from './explain';
import { improveRequests } from './improve';
import { logicRequests } from './logic';
import { moduleRequests } from './modules';
import { scanRequests } from './scan';
import { statesRequests } from './states';

interface Context {
  readonly netlist: OpenNetlist;
  readonly onProgress: (progress: Progress) => void;
  readonly onLenses: () => void;
}

type Handlers = {
  [Name in Exclude<Method, 'stuckat/openFromDisk'>]: (
    context: Context,
    params: Params<Name>,
  ) => Result<Name> | Promise<Result<Name>>;
};

const modulesShown = 50;
const mostWrongValuesShown = 1000;

export const panelRequests: Handlers = {
  ...statesRequests,
  ...explainRequests,
  ...diagnosisRequests,
  ...logicRequests,
  ...moduleRequests,
  ...improveRequests,
  ...selfTestRequests,
  'stuckat/overview': async ({ netlist }) => ({
    ...(await netlist.overview()),
    model: await netlist.model(),
    run: netlist.run && summaryOf(netlist.run, await netlist.snapshot()),
  }),
  'stuckat/generate': async ({ netlist, onProgress }, { topUp }) => {
    const run = await netlist.generate(onProgress, topUp);
    return summaryOf(run, await netlist.snapshot());
  },
  'stuckat/chooseModel': ({ netlist }, { model }) => {
    if (!modelNames.includes(model))
      throw new InputError(`The models are ${listed(modelNames, 10)}.`);
    netlist.chooseModel(model);
    return null;
  },
  'stuckat/stop': ({ netlist }) => {
    netlist.stop();
    return null;
  },
  'stuckat/tests': ({ netlist }, window) => testRows(runOf(netlist), window),
  'stuckat/testSignals': ({ netlist }, { test }) => testSignals(runOf(netlist), test),
  'stuckat/faults': async ({ netlist }, query) =>
    faultRows(netlist.run, await netlist.snapshot(), query),
  'stuckat/locate': async ({ netlist }, wanted) => {
    const snapshot = await netlist.snapshot();
    return locate(
      snapshot,
      wanted,
      netlist.run?.results.model?.faults && netlist.freshRun(snapshot),
    );
  },
  'stuckat/waves': ({ netlist }, { test }) => testWaves(runOf(netlist), test),
  'stuckat/grade': async ({ netlist }, { path: file }) => {
    const wrong = await netlist.grade(file);
    return wrong.slice(0, mostWrongValuesShown).map((value) => {
      const [, line, column] = /:(\d+):(\d+)$/.exec(value.place) as string[];
      return {
        line: Number(line) - 1,
        character: Number(column) - 1,
        message: wrongValueText(value).slice(value.place.length + 2),
      };
    });
  },
  ...scanRequests,
  'stuckat/export': ({ netlist }, { format }) => {
    const { snapshot, results } = runOf(netlist);
    const { faults, scan, circuit } = snapshot.analysis;
    const scanned = results.scanned ?? new Uint8Array(circuit.flops.length).fill(1);
    return testWriters[format]({
      testSet: testSetOf(faults, results),
      access: () => accessOf(scan, scanned),
    });
  },
  'stuckat/lineCoverage': ({ netlist }) => lineCoverage(runOf(netlist)),
  'stuckat/projectFile': async ({ netlist }) => {
    const folder = path.dirname((await netlist.snapshot()).file.path);
    const found = findProject(folder);
    return { path: found ?? path.join(folder, projectFileName), exists: found !== undefined };
  },
  'stuckat/synthesise': async ({ netlist }) => {
    const snapshot = await netlist.snapshot();
    const { files, options } = withProject([snapshot.file.path], snapshot.settings.design);
    return synthesise(files, options);
  },
  'stuckat/marks': async ({ netlist }, { range, test, cycle, tints }) => {
    const snapshot = await netlist.snapshot();
    const run = netlist.freshRun(snapshot);
    return netMarks(
      snapshot,
      range,
      run && test !== undefined ? testValues(run, test, cycle) : undefined,
      tints,
    );
  },
};

function runOf({ run }: OpenNetlist): Run {
  if (!run) throw new InputError('There are no tests yet. Run Generate Tests first.');
  return run;
}

function summaryOf(run: Run, current: Snapshot): RunSummary {
  const { snapshot, results, seconds, origin } = run;
  const faults = faultsOf(run);
  const coverage = coverageOf(faults, results.verdicts);
  return {
    ...coverage,
    isStale: !snapshot.isSameDesignAs(current),
    wasStopped: results.wasStopped,
    testCount: results.patterns.length,
    hasSequences: results.sequences?.some(({ length }) => length > 1) ?? false,
    sizeText: testCountText(
      results.patterns.length,
      results.lowerBound,
      results.sequences?.flat().length,
    ),
    seconds,
    origin,
    notes: results.notes,
    model: modelFacts(results.model?.options ?? {})[0]?.[1],
    faultCoverage: faultCoverage(coverage.faults),
    testCoverage: testCoverage(coverage.faults),
    costOfUnknowns: costOfUnknowns(faults.circuit, coverage),
    modules: coverageByModule(faults, results.verdicts)
      .slice(0, modulesShown)
      .map((row) => ({
        name: row.module,
        instances: row.instances,
        total: row.faults.total,
        coverage: faultCoverage(row.faults),
      })),
    curve: coverageCurve(faults, results),
  };
}

/** By name and in the current text, so that rows from before an edit still lead to the right place. */
function locate(
  snapshot: Snapshot,
  { kind, name }: Params<'stuckat/locate'>,
  run?: Run,
): Location | null {
  const { circuit } = snapshot.analysis;
  const { wiring, storage, netNode } = circuit;
  if (kind === 'module') {
    const module = circuit.design.modules.find((candidate) => candidate.name === name);
    return module ? snapshot.locationOf(module.nameSpan) : null;
  }
  if (kind === 'cell') {
    const flop = storage.find((placed) => wiring.cellName(placed) === name);
    return flop ? snapshot.locationOf(flop.cell) : null;
  }
  if (kind === 'net') {
    const net = netNode.findIndex((_, index) => wiring.netName(index) === name);
    return net < 0 ? null : snapshot.locationOf(wiring.netSpan(net));
  }
  const faults: Faults = run ? faultsOf(run) : snapshot.analysis.faults;
  const fault = faults.classOf.findIndex((_, index) => faults.nameOf(index) === name);
  return fault < 0 ? null : snapshot.locationOf(wiring.terminalSpan(faults.terminalOf(fault)));
}
