import type { AtpgTask, Tools } from '../../atpg/combinational/task';
import { taskUnder } from '../../atpg/flows/testing';
import { InputError } from '../../base/errors';
import { polynomialText, primitivePolynomial, signatureText } from '../../base/lfsr';
import type { Monitor } from '../../base/monitor';
import { designArea } from '../../circuit/scan/area';
import { planChains } from '../../circuit/scan/planning';
import { isTestModeName } from '../../circuit/scan/view';
import { Analysis } from '../../circuit/testability/analysis';
import type { SourceText } from '../../netlist/source';
import type { TestSet } from '../../service/formats/common/test-set';
import { verilogText } from '../../service/formats/netlists/verilog-writer';
import { type DesignOptions, openDesign } from '../../service/runtime/open-design';
import { insertChecked } from '../checked/scan-insertion';
import { editorFor } from '../edit/editors';
import type { MissionValues } from '../improve/fix';
import { type DesignTexts, provedPoints, reopen, textsOf, within } from '../improve/improver';
import { chooseTestPoints } from '../improve/point-choice';
import { pointSites } from '../improve/point-sites';
import { decidedTask, insertTestPoints, pointText } from '../improve/test-points';
import { buildAroundChains, runsAsModelled } from './chain-hardware';
import { chainScheme, shiftEnables } from './chain-scheme';
import { ChainSession } from './chain-session';
import { findingsOf, type Graded } from './findings';
import { freshPrefix, type Hardware } from './hardware';
import { type InputIsolation, isolateInputs } from './input-isolation';
import { PlacedRefusal } from './refusal';
import type { SelfTestReport } from './report';
import { buildRing } from './ring';
import { ringSession } from './ring-session';
import { defaultSelfTest, patternsToChooseBy, type SelfTestOptions } from './session';
import { selfTestBench } from './testbench';
import { topUpFor } from './top-up';

export interface SelfTest {
  /** The design's own files, with the self-test in them. */
  readonly files: readonly SourceText[];
  /** The same as one Verilog text, which the testbench fits. */
  readonly verilog: string;
  readonly testbench: string;
  readonly topUp: TestSet;
  readonly report: SelfTestReport;
}

/** A self-test of either style, built and simulated. */
interface Built {
  readonly result: Analysis;
  readonly graded: Graded;
  /** The graded design, as a tester meets it. */
  readonly scanned: Analysis;
  readonly facts: Pick<
    SelfTestReport,
    'signatureNets' | 'setUpCycles' | 'cycles' | 'clock' | 'chains' | 'testPins'
  >;
}

interface Context {
  readonly setUp: DesignOptions;
  readonly options: SelfTestOptions;
  readonly prefix: string;
  readonly tools: Tools;
  readonly monitor: Monitor;
}

const secondsToTopUp = 60;

/** The set-up for a text that has its chains, or needs none. */
const withoutChoice = (setUp: DesignOptions): DesignOptions => ({
  ...setUp,
  scan: undefined,
  exclude: undefined,
});

async function finished(
  hardware: Hardware,
  isolation: InputIsolation,
  setUp: DesignOptions,
): Promise<Analysis> {
  const unscanned = { ...withoutChoice(setUp), scan: 'none' };
  const { circuit } = await reopen(hardware, unscanned);
  return reopen(isolateInputs(circuit, isolation), unscanned);
}

async function aroundChains(
  core: Analysis,
  { setUp, options, prefix, monitor }: Context,
): Promise<Built> {
  const { chains, maxLength = chains === undefined ? defaultSelfTest.maxLength : undefined } =
    options;
  const hasChains = Boolean(core.scan.tracing?.chains.length);
  const isPlanned = hasChains || typeof core.scan.setup.scan === 'object';
  const plan = planChains(
    core.scan,
    isPlanned ? { chains, maxLength: options.maxLength } : { chains, maxLength },
  );
  const isNew = !plan.existing && plan.chains.length > 0;
  const { design, scan } = isNew ? (await insertChecked(core, setUp, { plan })).analysis : core;
  // The controller drives the scan enable, whatever level the tester holds it at.
  const enables = new Set(shiftEnables(scan).map(({ name }) => name));
  const hold = Object.fromEntries(
    Object.entries(setUp.hold ?? {}).filter(([name]) => !enables.has(name)),
  );
  const analysis = new Analysis(design, { hold, scanEnable: setUp.scanEnable });
  const scheme = chainScheme(analysis.scan, options);
  const session = new ChainSession(scheme, taskUnder(analysis, analysis.scanned), monitor);
  const built = buildAroundChains(scheme, prefix, session.signature);
  const result = await finished(built.hardware, built.isolation, setUp);
  const running = new Analysis(result.design, { hold: { [prefix]: 1 }, scan: 'none' });
  if (!runsAsModelled(running.circuit, built, scheme, session.signatures))
    throw new InputError(
      `${design.sources.files[0].path}: Nothing was changed, because the inserted self-test would not end on its signature.`,
    );
  return {
    result,
    scanned: analysis,
    graded: {
      analysis,
      session,
      levels: new Map([...scheme.levels].map(([port, [level]]) => [port, level])),
      bypassed: new Set([
        ...scheme.taps.keys(),
        ...scheme.levels.keys(),
        ...analysis.circuit.outputs,
      ]),
    },
    facts: {
      signatureNets: built.signatureNets,
      setUpCycles: 1,
      cycles: scheme.cycles,
      clock: scheme.clock,
      chains: scheme.chains.map(({ cells }) => cells.map((cell) => analysis.scan.nameOf(cell))),
      testPins: {
        [prefix]: 0,
        ...(isNew && Object.fromEntries([...enables].map((name) => [name, 0]))),
      },
    },
  };
}

async function circular(
  core: Analysis,
  { setUp, options, prefix, tools, monitor }: Context,
): Promise<Built> {
  if (core.scan.tracing?.chains.length)
    throw new InputError(
      `${core.design.sources.files[0].path}: A circular self-test is for a design without scan chains. Use the style chains.`,
    );
  const ring = buildRing(core.scan, prefix, options);
  const result = await finished(ring.hardware, ring.isolation, setUp);
  const { circuit } = result;
  const session = ringSession(
    circuit,
    taskUnder(result, result.scanned),
    ring,
    options.patterns,
    tools.kernel,
    monitor,
  );
  const modePins = circuit.inputs.filter(({ name }) =>
    [`${prefix}_b0`, `${prefix}_b1`].includes(name),
  );
  return {
    result,
    scanned: new Analysis(result.design, { hold: setUp.hold }),
    graded: {
      analysis: result,
      session,
      levels: new Map(modePins.map((port) => [port, 1])),
      bypassed: new Set(circuit.outputs.filter(({ name }) => name !== `${prefix}_scan_out`)),
    },
    facts: {
      signatureNets: ring.signatureNets,
      setUpCycles: ring.clearing,
      cycles: options.patterns,
      clock: ring.clock,
      chains: [ring.cells],
      testPins: { [`${prefix}_b0`]: 1, [`${prefix}_b1`]: 0 },
    },
  };
}

async function withTestPoints(
  analysis: Analysis,
  { setUp, options, tools, monitor }: Context,
): Promise<{ core: Analysis; pins: MissionValues; points: string[] }> {
  const { testPoints: budget = 0, patterns, seed } = options;
  if (budget === 0) return { core: analysis, pins: {}, points: [] };
  const [task, sites] = [decidedTask(analysis, tools, monitor), pointSites(analysis)];
  const search = {
    task,
    faults: analysis.faults,
    sites,
    budget,
    patterns: patternsToChooseBy(patterns),
    seed,
  };
  const chosen = chooseTestPoints(search, tools, monitor);
  const editor = editorFor(analysis.circuit);
  const pins = insertTestPoints(editor, sites, chosen);
  const points = chosen.map((point) => pointText(analysis.circuit, point));
  return { core: await reopen(editor, setUp), pins, points };
}

async function insertSelfTest(original: Analysis, context: Context): Promise<SelfTest> {
  const { setUp, options, prefix, tools, monitor } = context;
  const { style, patterns, width, seed } = options;
  const { core, pins, points } = await withTestPoints(original, context);
  const { result, graded, scanned, facts } = await (style === 'chains' ? aroundChains : circular)(
    core,
    context,
  );
  const modes = [...result.circuit.inputRoles.keys()].filter(({ name }) => isTestModeName(name));
  const testPins = {
    ...facts.testPins,
    ...Object.fromEntries(modes.map(({ name }) => [name, 0 as const])),
    ...pins,
  };
  const comparedPoints = provedPoints(original, result, testPins, tools, monitor);
  const { testSet, added } = topUpFor(
    graded,
    scanned,
    seed,
    tools,
    within(monitor, secondsToTopUp),
  );
  const both = (measure: (analysis: Analysis) => number): [number, number] => [
    measure(original),
    measure(result),
  ];
  const report: SelfTestReport = {
    format: 1,
    style,
    signature: signatureText(graded.session.signature, width),
    polynomial: polynomialText(primitivePolynomial(width)),
    patterns,
    prefix,
    ...facts,
    insertedPoints: points,
    testPins,
    comparedPoints,
    area: both(({ circuit }) => Math.round(designArea(circuit))),
    pins: both(({ circuit }) => circuit.wiring.ports.length),
    ...findingsOf(graded, original, options, tools, monitor),
    topUp: { tests: testSet.tests.length, detected: added },
    notes: [
      ...graded.session.notes,
      ...(monitor.shouldStop()
        ? ['The search for top-up tests and test points was cut short.']
        : []),
    ],
  };
  const { files } = textsOf(result, setUp);
  const isBench = result.design.format === 'bench';
  const verilog = isBench ? verilogText(result.circuit) : files.map(({ text }) => text).join('\n');
  const { circuit } = isBench
    ? await openDesign([{ path: files[0].path, text: verilog }], {
        format: 'verilog',
        scan: 'none',
      })
    : result;
  return { files, verilog, testbench: selfTestBench(circuit, report), topUp: testSet, report };
}

export async function makeSelfTest(
  _: AtpgTask,
  { design, options }: { design: DesignTexts; options: SelfTestOptions },
  tools: Tools,
  monitor: Monitor,
): Promise<SelfTest> {
  // The signature is that of the real clocks.
  const setUp = { ...design.options, idealClock: false };
  const original = await openDesign(design.files, setUp);
  const { top, sources } = original.design;
  if ([...top.signals.keys()].some((name) => /^self_test\d*_signature_0$/.test(name)))
    throw new InputError(`${sources.files[0].path}: ${top.name} has a self-test already.`);
  const prefix = freshPrefix(original.circuit);
  return insertSelfTest(original, { setUp, options, prefix, tools, monitor }).catch(
    (error: unknown) => {
      throw error instanceof PlacedRefusal ? error.placedIn(sources) : error;
    },
  );
}
