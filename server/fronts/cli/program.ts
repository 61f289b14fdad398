import { createRequire } from 'node:module';
import type { Worker } from 'node:worker_threads';
import { Command, CommanderError } from 'commander';
import { InputError, UsageError } from '../../base/errors';
import { version } from '../../base/version';
import type { CommandName } from '../../service/options/settling';
import { assetPath } from '../../service/runtime/asset-path';
import { prepareThread } from '../../service/runtime/threads';
import { addCommand, type CommandSpec } from './terminal/flags';
import { tell } from './terminal/output';

/** In the order of the help. */
const commands: Record<CommandName, () => Promise<CommandSpec<CommandName>>> = {
  lint: async () => (await import('./commands/lint')).lintCommand,
  scoap: async () => (await import('./commands/scoap')).scoapCommand,
  atpg: async () => (await import('./commands/atpg')).atpgCommand,
  merge: async () => (await import('./commands/merge')).mergeCommand,
  grade: async () => (await import('./commands/grade')).gradeCommand,
  modules: async () => (await import('./commands/modules')).modulesCommand,
  scan: async () => (await import('./commands/scan')).scanCommand,
  states: async () => (await import('./commands/states')).statesCommand,
  explain: async () => (await import('./commands/explain')).explainCommand,
  improve: async () => (await import('./commands/improve')).improveCommand,
  bist: async () => (await import('./commands/bist')).bistCommand,
  diagnose: async () => (await import('./commands/diagnose')).diagnoseCommand,
  simulate: async () => (await import('./commands/simulate')).simulateCommand,
  inspect: async () => (await import('./commands/inspect')).inspectCommand,
  convert: async () => (await import('./commands/convert')).convertCommand,
};

/** Loads only the command that `word` names. The help and a misspelt name need them all. */
async function programFor(word: string): Promise<Command> {
  const program = new Command('stuckat')
    .description('Design for test on netlists: gate-level Verilog, .bench, BLIF, AIGER and more.')
    .version(version)
    .exitOverride()
    .showHelpAfterError('Add --help to see the options.');

  const wanted = Object.hasOwn(commands, word)
    ? [commands[word as CommandName]]
    : Object.values(commands);
  for (const load of wanted) addCommand(program, await load());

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
    .action(async (folder: string, shard: string) => {
      const { SharedFolder } = await import('../../service/runtime/cluster/shared-folder');
      await new SharedFolder(folder).work(Number(shard));
    });
  return program;
}

export async function runProgram(thread?: Worker): Promise<void> {
  if (thread) prepareThread(thread);
  // A reader such as `head` may close the pipe before we are done.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') tell(`Cannot write the result: ${error.message}`);
    process.exit(error.code === 'EPIPE' ? undefined : 1);
  });

  const program = await programFor(process.argv[2]);
  await program.parseAsync().catch((error: unknown) => {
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
