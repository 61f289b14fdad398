import type { Given } from '../options/option';
import { runOptions } from '../options/table';
import { type Control, controlOf, type RunEvent } from '../runtime/control';
import { guardOutputs } from '../runtime/files';
import type { DesignSource } from '../runtime/open-design';
import type { OperationCall } from '../runtime/operation-threads';

/** Each takes plain data and returns plain data, so that it can run on any thread. */
type Operation = (design: DesignSource, options: never, control: Control) => Promise<unknown>;

/**
 * All that Stuckat can do with a design. Both fronts call these, and nothing below them. Each is
 * loaded when it is first called.
 */
const operations = {
  overview: async () => (await import('./overview')).overview,
  lint: async () => (await import('./lint')).lint,
  scoap: async () => (await import('./scoap')).scoap,
  convert: async () => (await import('./convert')).convert,
  synthesiseRtl: async () => (await import('./convert')).synthesiseRtl,
  atpg: async () => (await import('./atpg')).atpg,
  shard: async () => (await import('./atpg')).shard,
  merge: async () => (await import('./atpg')).merge,
  grade: async () => (await import('./grade')).grade,
  modules: async () => (await import('./modules')).modules,
  exportTests: async () => (await import('./kept-queries')).exportTests,
  detectedByTest: async () => (await import('./kept-queries')).detectedByTest,
  netValues: async () => (await import('./kept-queries')).netValues,
  diagnose: async () => (await import('./diagnose')).diagnose,
  explain: async () => (await import('./explain')).explain,
  compare: async () => (await import('./explain')).compare,
  drawCone: async () => (await import('./explain')).drawCone,
  listTests: async () => (await import('./explain')).listTests,
  scan: async () => (await import('./scan')).scan,
  compareScan: async () => (await import('./scan')).compareScan,
  fixRule: async () => (await import('./scan')).fixRule,
  drawFlopGraph: async () => (await import('./scan')).drawFlopGraph,
  improve: async () => (await import('./improve')).improve,
  advise: async () => (await import('./improve')).advise,
  bist: async () => (await import('./bist')).bist,
  states: async () => (await import('./states')).states,
  simulate: async () => (await import('./logic')).simulate,
  inspect: async () => (await import('./logic')).inspect,
  netsOfLoop: async () => (await import('./logic')).netsOfLoop,
} satisfies Record<string, () => Promise<Operation>>;

export type OperationName = keyof typeof operations;

type OperationOf<Name extends OperationName> = Awaited<ReturnType<(typeof operations)[Name]>>;

/** Any operation may be given a time limit and a number of threads. */
export type OperationOptions<Name extends OperationName> = Pick<
  Given<typeof runOptions>,
  'timeLimit' | 'threads'
> &
  (Parameters<OperationOf<Name>> extends [unknown, infer Own, ...unknown[]] ? Own : object);

export type OperationResult<Name extends OperationName> = Awaited<ReturnType<OperationOf<Name>>>;

export async function operate(
  { name, design, options, limits }: OperationCall,
  emit: (event: RunEvent) => void,
): Promise<unknown> {
  const operation: Operation = await operations[name as OperationName]();
  guardOutputs(limits.outputs);
  return operation(design, options as never, controlOf(limits, emit));
}
