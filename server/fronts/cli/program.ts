import { createRequire } from 'node:module';
import type { Worker } from 'node:worker_threads';
import { Command, CommanderError } from 'commander';
import { InputError, UsageError } from '../../base/errors';
import { version } from '../../base/version';
import { assetPath } from '../../service/runtime/asset-path';
import { SharedFolder } from '../../service/runtime/cluster/shared-folder';
import { prepareThread } from '../../service/runtime/threads';
import { atpgCommand } from './commands/atpg';
import { bistCommand } from './commands/bist';
import { convertCommand } from './commands/convert';
import { diagnoseCommand } from './commands/diagnose';
import { explainCommand } from './commands/explain';
import { gradeCommand } from './commands/grade';
import { improveCommand } from './commands/improve';
import { inspectCommand } from './commands/inspect';
import { lintCommand } from './commands/lint';
import { mergeCommand } from './commands/merge';
import { modulesCommand } from './commands/modules';
import { scanCommand } from './commands/scan';
import { scoapCommand } from './commands/scoap';
import { simulateCommand } from './commands/simulate';
import { statesCommand } from './commands/states';
import { addCommand } from './terminal/flags';
import { tell } from './terminal/output';

const program = new Command('stuckat')
  .description('Design for test on netlists: gate-level Verilog, .bench, BLIF, AIGER and more.')
  .version(version)
  .exitOverride()
  .showHelpAfterError('Add --help to see the options.');

for (const command of [
  lintCommand,
  scoapCommand,
  atpgCommand,
  mergeCommand,
  gradeCommand,
  modulesCommand,
  scanCommand,
  statesCommand,
  explainCommand,
  improveCommand,
  bistCommand,
  diagnoseCommand,
  simulateCommand,
  inspectCommand,
  convertCommand,
])
  addCommand(program, command);

program
  .command('lsp')
  .description('run the language server, for any editor')
  .option('--stdio', 'speak on standard input and output (the default)')
  .option('--clientProcessId <pid>', 'end when this process does')
  .action(() => {
    if (!process.argv.includes('--stdio')) process.argv.push('--stdio');
    // A bundle of its own, which the other commands need not load.
    createRequire(assetPath('stuckat.js'))('./server.js');
  });

// What the job script of --cluster runs.
program
  .command('cluster-task', { hidden: true })
  .argument('<folder>')
  .argument('<shard>', 'its number')
  .action((folder: string, shard: string) => new SharedFolder(folder).work(Number(shard)));

/** Runs the command in the process's arguments. `thread` has been started for its operation. */
export function runProgram(thread?: Worker): void {
  if (thread) prepareThread(thread);
  // A reader such as `head` may close the pipe before we are done.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') tell(`Cannot write the result: ${error.message}`);
    process.exit(error.code === 'EPIPE' ? undefined : 1);
  });

  program.parseAsync().catch((error: unknown) => {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : 2;
      return;
    }
    const isUsers = error instanceof InputError || error instanceof UsageError;
    const { message } = error as Error;
    tell(isUsers ? message : `Stuckat failed through a fault of its own: ${message}`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  });
}
