import type { Given } from '../options/option';
import { runOptions } from '../options/table';
import { type Control, controlOf, type RunEvent } from '../runtime/control';
import { guardOutputs } from '../runtime/files';
import type { DesignSource } from '../runtime/open-design';
import type { OperationCall } from '../runtime/operation-threads';
import { atpg, merge, shard } from './atpg';
import { bist } from './bist';
import { convert, synthesiseRtl } from './convert';
import { diagnose } from './diagnose';
import { compare, drawCone, explain, listTests } from './explain';
import { grade } from './grade';
import { advise, improve } from './improve';
import { detectedByTest, exportTests, netValues } from './kept-queries';
import { lint } from './lint';
import { inspect, netsOfLoop, simulate } from './logic';
import { modules } from './modules';
import { overview } from './overview';
import { compareScan, drawFlopGraph, fixRule, scan } from './scan';
import { scoap } from './scoap';
import { states } from './states';

/** Each takes plain data and returns plain data, so that it can run on any thread. */
type Operation = (design: DesignSource, options: never, control: Control) => Promise<unknown>;

/** All that Stuckat can do with a design. Both fronts call these, and nothing below them. */
export const operations = {
  overview,
  lint,
  scoap,
  convert,
  synthesiseRtl,
  atpg,
  shard,
  merge,
  grade,
  modules,
  exportTests,
  detectedByTest,
  netValues,
  diagnose,
  explain,
  compare,
  drawCone,
  listTests,
  scan,
  compareScan,
  fixRule,
  drawFlopGraph,
  improve,
  advise,
  bist,
  states,
  simulate,
  inspect,
  netsOfLoop,
} satisfies Record<string, Operation>;

export type OperationName = keyof typeof operations;

/** Any operation may be given a time limit and a number of threads. */
export type OperationOptions<Name extends OperationName> = Pick<
  Given<typeof runOptions>,
  'timeLimit' | 'threads'
> &
  (Parameters<(typeof operations)[Name]> extends [unknown, infer Own, ...unknown[]] ? Own : object);

export type OperationResult<Name extends OperationName> = Awaited<
  ReturnType<(typeof operations)[Name]>
>;

export function operate(
  { name, design, options, limits }: OperationCall,
  emit: (event: RunEvent) => void,
): Promise<unknown> {
  guardOutputs(limits.outputs);
  const operation: Operation = operations[name as OperationName];
  return operation(design, options as never, controlOf(limits, emit));
}
