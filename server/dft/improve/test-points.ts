import { decideAll } from '../../atpg/combinational/flow';
import { type AtpgTask, taskOf, type Tools } from '../../atpg/combinational/task';
import type { Monitor } from '../../base/monitor';
import { counted, grouped, listed } from '../../base/wording';
import type { Circuit } from '../../circuit/circuit';
import { isUndetectable } from '../../circuit/faults/codes';
import { percent } from '../../circuit/faults/coverage';
import { Verdict } from '../../circuit/faults/fault';
import type { Analysis } from '../../circuit/testability/analysis';
import { noTest } from '../../engines/simulate/grading';
import type { Editor } from '../edit/editor';
import type { Fix, MissionValues } from './fix';
import { chooseTestPoints, gradeRandom, type TestPoint } from './point-choice';
import { type PointSites, pointSites } from './point-sites';

export const defaultPointBudget = 20;
const randomPatterns = 10_000;

export function decidedTask({ faults }: Analysis, tools: Tools, monitor: Monitor): AtpgTask {
  const task = taskOf(faults);
  return { ...task, verdicts: decideAll(task, [], tools, monitor).verdicts };
}

export function pointText({ wiring, nodeNet }: Circuit, { node, kind }: TestPoint): string {
  const net = wiring.netName(nodeNet[node]);
  return kind === 'observe' ? `observe ${net}` : `force ${net} to ${kind}`;
}

/** Each point gets a port of its own. Returns those of the control points. */
export function insertTestPoints(
  editor: Editor,
  { drivers }: PointSites,
  points: readonly TestPoint[],
): MissionValues {
  const numbers = new Map<string, number>();
  const nextPort = (stem: string): string => {
    const name = `${stem}_${numbers.set(stem, (numbers.get(stem) ?? 0) + 1).get(stem)}`;
    return editor.freshName(name) === name ? name : nextPort(stem);
  };
  const pins: Record<string, 0> = {};
  for (const { node, kind } of points) {
    if (kind === 'observe') continue;
    const name = nextPort('test_control');
    const pin = editor.input(name);
    const driver = drivers.get(node) as number;
    const side = kind ? pin : editor.gate(editor.pin(driver).scope, 'not', [pin], `${name}_n`);
    editor.interpose(driver, kind ? 'or' : 'and', (own) => [own, side]);
    pins[name] = 0;
  }
  for (const { node, kind } of points)
    if (kind === 'observe')
      editor.output(nextPort('test_observe'), editor.pin(drivers.get(node) as number));
  return pins;
}

/** Measures random-pattern coverage of the faults that are not undetectable. */
function randomCoverage(
  { faults: { classSize } }: Analysis,
  { network, targets, verdicts }: AtpgTask,
  kernel: WebAssembly.Module,
  seed: number,
): [detected: number, testable: number] {
  let [detected, testable] = [0, 0];
  gradeRandom(kernel, network, targets, randomPatterns, seed).forEach((test, faultClass) => {
    if (!isUndetectable(verdicts[faultClass])) testable += classSize[faultClass];
    if (test !== noTest || verdicts[faultClass] === Verdict.DetectedByChainTest)
      detected += classSize[faultClass];
  });
  return [detected, testable];
}

export const testPoints: Fix = {
  title: 'Insert test points',
  description: 'Adds the control and observation points that help random patterns most.',
  takes: { budget: `the most points (default: ${defaultPointBudget})` },
  async propose({ analysis, options, tools, monitor, editorOf, reopen }) {
    const { budget = defaultPointBudget, seed } = options;
    if (budget === 0) return 'The budget allows no test point.';
    const task = decidedTask(analysis, tools, monitor);
    const sites = pointSites(analysis);
    const search = { task, faults: analysis.faults, sites, budget, patterns: randomPatterns, seed };
    const points = chooseTestPoints(search, tools, monitor);
    // The seed differs, so that the points are not graded on the patterns that chose them.
    const before = randomCoverage(analysis, task, tools.kernel, seed + 1);
    if (points.length === 0)
      return `${grouped(randomPatterns)} random vectors give a test coverage of ${percent(...before)}, and no test point ${monitor.shouldStop() ? 'was found in time' : 'adds to that'}.`;

    const editor = editorOf(analysis);
    const testPins = insertTestPoints(editor, sites, points);
    const result = await reopen(editor);
    const after = randomCoverage(
      result,
      decidedTask(result, tools, monitor),
      tools.kernel,
      seed + 1,
    );
    const controls = Object.keys(testPins).length;
    const added = [
      controls > 0 && counted(controls, 'control point'),
      controls < points.length && counted(points.length - controls, 'observation point'),
    ].filter((part) => part !== false);
    const of = `${grouped(randomPatterns)} random vectors`;
    return {
      result,
      testPins,
      summary: `Adds ${listed(added)}: ${listed(
        points.map((point) => pointText(analysis.circuit, point)),
        3,
      )}.`,
      comparisons: [[`Test coverage of ${of}`, percent(...before), percent(...after)]],
      ownCoverage: { of, before: before[0] / before[1], after: after[0] / after[1] },
      notes: analysis.scan.isFull
        ? []
        : ['The points and the random vectors take every flop to be scanned.'],
    };
  },
};
