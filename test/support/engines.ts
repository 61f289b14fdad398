import { defaultAbortLimit } from '../../server/atpg/classical/engine';
import { engines } from '../../server/atpg/classical/table';
import { taskOf } from '../../server/atpg/combinational/task';
import { allTestsOf, defaultMostNodes } from '../../server/atpg/explain/all-tests';
import { coneSchematic } from '../../server/atpg/explain/cone-schematic';
import { explanationOf, searchTraceOptions } from '../../server/atpg/explain/explanation';
import { faultNamed } from '../../server/atpg/explain/fault-names';
import { traceSearch } from '../../server/atpg/explain/search-trace';
import { bitText } from '../../server/circuit/patterns/signals';
import { loadTools } from '../../server/service/runtime/assets';
import { soundAnalysis, unwatched } from './analyse';

export const incomplete = ['matrix', 'paths'];

/** A function from an engine and a fault's name to that engine's attempt, with the test as `bits`. */
export async function attemptsOf(text, abortLimit = defaultAbortLimit) {
  const { faults, circuit } = await soundAnalysis(text);
  const { createSolver } = await loadTools();
  const setting = {
    network: circuit.network,
    createSolver,
    shouldStop: () => false,
    abortLimit,
  };
  const byName = new Map(Array.from(faults.classOf, (_, fault) => [faults.nameOf(fault), fault]));
  const made = {};
  const attempt = (engine, name) => {
    if (!byName.has(name)) throw new Error(`no fault ${name}`);
    const result = (made[engine] ??= engines[engine](setting))(faults.onLine(byName.get(name)));
    return { ...result, ...result.effort, bits: result.pattern && bitText(result.pattern) };
  };
  return Object.assign(attempt, { names: [...byName.keys()] });
}

/** What `stuckat explain` reports, and the parts of its schematic. */
export async function explain(text, name, engine = 'auto', options = {}) {
  const { faults } = await soundAnalysis(text, options);
  const fault = faultNamed(faults, name);
  const asked = searchTraceOptions(faults, fault, engine, options.backtracks ?? defaultAbortLimit);
  const explained = explanationOf(
    faults,
    fault,
    traceSearch(taskOf(faults), asked, await loadTools(), unwatched),
  );
  return {
    ...explained.explanation,
    story: explained.explanation.steps.map(({ text }) => text).join('\n'),
    schematic: (view) => coneSchematic(faults, fault, explained, view),
  };
}

/** A function from a fault's name to all its tests. */
export async function allTestsIn(text, mostNodes = defaultMostNodes) {
  const { faults } = await soundAnalysis(text);
  const [task, tools] = [taskOf(faults), await loadTools()];
  return (name) =>
    allTestsOf(
      task,
      { fault: faults.onLine(faultNamed(faults, name)), mostCubes: 1000, mostNodes },
      tools,
      unwatched,
    );
}

/** The vectors that cubes hold, in order. */
export function vectorsOf(cubes) {
  const expanded = (cube) =>
    cube.includes('X') ? ['0', '1'].flatMap((bit) => expanded(cube.replace('X', bit))) : cube;
  return [...new Set(cubes.flatMap(expanded))].sort();
}
