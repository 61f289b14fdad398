// Calls the service for a command: with a progress bar, messages on standard error, and Ctrl-C.
import { UsageError } from '../../../base/errors';
import type { Progress } from '../../../base/monitor';
import { counted, grouped } from '../../../base/wording';
import { isSmall, performHere } from '../../../service/in-thread';
import type {
  OperationName,
  OperationOptions,
  OperationResult,
} from '../../../service/operations/table';
import { layered } from '../../../service/options/option';
import { projectFileName } from '../../../service/options/project-file';
import type { DesignOptions } from '../../../service/options/settling';
import { designOptions } from '../../../service/options/table';
import { guardOutputs, readSource } from '../../../service/runtime/files';
import type { DesignSource } from '../../../service/runtime/open-design';
import { projectDesignOf } from '../../../service/runtime/project';
import { type Perform, perform } from '../../../service/service';
import { claimedOutputs, tell } from './output';

/** The design that the arguments and the project file name. */
export function designOf(named: readonly string[], given: DesignOptions): DesignSource {
  const { files, project } = projectDesignOf(named);
  if (files.length === 0)
    throw new UsageError(`Name a netlist, or list "netlists" in a ${projectFileName}.`);
  const texts = files.map(readSource);
  // Even a rewrite may not replace a library or an included file.
  guardOutputs(claimedOutputs());
  return { files: texts, options: layered(designOptions, given, {}), project };
}

function drawProgress({ decided, total, tests }: Progress): void {
  const width = 24;
  const filled = Math.floor((width * decided) / total);
  const line = `${'█'.repeat(filled)}${'░'.repeat(width - filled)} ${grouped(decided)} of ${grouped(total)} classes, ${counted(tests, 'test')}`;
  process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
}

/** Runs an operation on this thread. Ctrl-C then ends the process, and the work with it. */
export const runBriefly: Perform = (name, design, options) =>
  supervised(performHere, name, design, options, []);

/** Runs a search. Once it has begun, the first Ctrl-C stops it and keeps its results, and the second ends the process. */
export async function runSearch<Name extends OperationName>(
  name: Name,
  design: DesignSource,
  options: OperationOptions<Name>,
): Promise<OperationResult<Name>> {
  const { effort, cluster, topUp }: Readonly<Record<string, unknown>> = { ...options };
  if (effort !== 'max' && !cluster && !topUp && (await isSmall(design)))
    return runBriefly(name, design, options);
  const signals: NodeJS.Signals[] = cluster ? ['SIGINT', 'SIGTERM', 'SIGHUP'] : ['SIGINT'];
  return supervised(perform, name, design, options, signals, Boolean(cluster));
}

async function supervised<Name extends OperationName>(
  run: Perform,
  name: Name,
  design: DesignSource,
  options: OperationOptions<Name>,
  signals: readonly NodeJS.Signals[],
  listensAtOnce = false,
): Promise<OperationResult<Name>> {
  const { isTTY } = process.stderr;
  const stopper = new AbortController();
  const interrupt = (): void => {
    process.exitCode = 1;
    stopper.abort();
  };
  let isListening = false;
  const listen = (): void => {
    if (!isListening) for (const signal of signals) process.once(signal, interrupt);
    isListening = true;
  };
  // Jobs on a cluster must be cancelled, whenever the signal comes.
  if (listensAtOnce) listen();
  try {
    return await run(name, design, options, {
      stop: stopper.signal,
      startedAt: performance.timeOrigin,
      outputs: claimedOutputs(),
      onProgress: isTTY ? drawProgress : undefined,
      onMessage: tell,
      onNote: tell,
      onStoppable: listen,
    });
  } finally {
    for (const signal of signals) process.off(signal, interrupt);
    if (isTTY) process.stderr.write('\r\x1b[K');
  }
}
