import type { Tools } from '../../atpg/combinational/task';
import { taskUnder } from '../../atpg/flows/method';
import { InputError } from '../../base/errors';
import { polynomialText, primitivePolynomial, signatureText } from '../../base/lfsr';
import type { Monitor } from '../../base/monitor';
import type { TestResults } from '../../circuit/patterns/results';
import { designArea } from '../../circuit/scan/area';
import { planChains } from '../../circuit/scan/planning';
import { isTestModeName } from '../../circuit/scan/view';
import { Analysis } from '../../circuit/testability/analysis';
import { ownFilesOf, reopen, type Rewritable, type SetUpChanges } from '../checked/rereading';
import { insertChecked } from '../checked/scan-insertion';
import { editorFor } from '../edit/editors';
import type { MissionValues } from '../improve/fix';
import { provedPoints } from '../improve/improver';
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
import { topUpFor } from './top-up';

export interface SelfTest {
  /** The design with the self-test in it. */
  readonly result: Analysis;
  readonly topUp: TestResults;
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
  readonly read: Rewritable['read'];
  readonly options: SelfTestOptions;
  readonly prefix: string;
  readonly tools: Tools;
  readonly monitor: Monitor;
}

/** The finished text has its chains, or needs none. */
const unscanned: SetUpChanges = { scan: 'none', exclude: undefined };

async function finished(
  hardware: Hardware,
  isolation: InputIsolation,
  read: Rewritable['read'],
): Promise<Analysis> {
  const { circuit } = await reopen(hardware, read, unscanned);
  return reopen(isolateInputs(circuit, isolation), read, unscanned);
}

async function aroundChains(
  core: Analysis,
  { read, options, prefix, monitor }: Context,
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
  const { design, scan } = isNew
    ? (await insertChecked({ analysis: core, read }, { plan })).analysis
    : core;
  // The controller drives the scan enable, whatever level the tester holds it at.
  const enables = new Set(shiftEnables(scan).map(({ name }) => name));
  const hold = Object.fromEntries(
    Object.entries(core.scan.setup.hold ?? {}).filter(([name]) => !enables.has(name)),
  );
  const analysis = new Analysis(design, { hold, scanEnable: core.scan.setup.scanEnable });
  const scheme = chainScheme(analysis.scan, options);
  const session = new ChainSession(scheme, taskUnder(analysis, analysis.scanned), monitor);
  const built = buildAroundChains(scheme, prefix, session.signature);
  const result = await finished(built.hardware, built.isolation, read);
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
  { read, options, prefix, tools, monitor }: Context,
): Promise<Built> {
  if (core.scan.tracing?.chains.length)
    throw new InputError(
      `${core.design.sources.files[0].path}: A circular self-test is for a design without scan chains. Use the style chains.`,
    );
  const ring = buildRing(core.scan, prefix, options);
  const result = await finished(ring.hardware, ring.isolation, read);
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
    scanned: new Analysis(result.design, { hold: core.scan.setup.hold }),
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
  { read, options, tools, monitor }: Context,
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
  return { core: await reopen(editor, read), pins, points };
}

async function insertSelfTest(original: Analysis, context: Context): Promise<SelfTest> {
  const { options, prefix, tools, monitor } = context;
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
  const { results: topUp, added } = topUpFor(graded, scanned, seed, tools, monitor);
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
    topUp: { tests: topUp.tests.length, detected: added },
    notes: [
      ...graded.session.notes,
      ...(monitor.shouldStop()
        ? ['The search for top-up tests and test points was cut short.']
        : []),
    ],
  };
  return { result, topUp, report };
}

export async function makeSelfTest(
  design: Rewritable,
  options: SelfTestOptions,
  tools: Tools,
  monitor: Monitor,
): Promise<SelfTest> {
  // The signature is that of the real clocks.
  const read: Rewritable['read'] = (files, changes) =>
    design.read(files, { ...changes, idealClock: false });
  const { analysis } = design;
  const original = analysis.scan.setup.idealClock
    ? await read(ownFilesOf(analysis.design))
    : analysis;
  const { top, sources } = original.design;
  if ([...top.signals.keys()].some((name) => /^self_test\d*_signature_0$/.test(name)))
    throw new InputError(`${sources.files[0].path}: ${top.name} has a self-test already.`);
  const prefix = freshPrefix(original.circuit);
  return insertSelfTest(original, { read, options, prefix, tools, monitor }).catch(
    (error: unknown) => {
      throw error instanceof PlacedRefusal ? error.placedIn(sources) : error;
    },
  );
}
