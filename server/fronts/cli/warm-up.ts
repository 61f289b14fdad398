// The build runs a command through this entry, and keeps the code that V8 compiled for it.
import { writeFileSync } from 'node:fs';
import { codeCachePath, compileCore, loadCore } from '../../service/runtime/core-bundle';

const script = compileCore();
process.on('exit', () => writeFileSync(codeCachePath(), script.createCachedData()));
void loadCore(script).runProgram();
