#!/usr/bin/env node
// The entry of the command line. It is a small bundle of its own, so that the thread for a large
// design can load while this thread loads the commands.
import { statSync } from 'node:fs';
import { loadCore } from '../../service/runtime/core-bundle';
import { smallCharacters, startThread } from '../../service/runtime/threads';

/** These run on the calling thread, whatever the size of the design. */
const briefCommands = ['scoap', 'convert', 'simulate', 'scan'];

function isLargeFile(word: string): boolean {
  try {
    return statSync(word).size >= smallCharacters;
  } catch {
    return false;
  }
}

// A wrong guess costs only time.
const [command, ...words] = process.argv.slice(2);
const thread =
  !briefCommands.includes(command) && words.some(isLargeFile) ? startThread() : undefined;

void loadCore().runProgram(thread);
