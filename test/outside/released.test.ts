// Two promises: what a release offered stays, and the files that it stored can still be read.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { output, program, run, scratch } from '../support/command-line';
import { shared } from './shared';

const readJson = (file) => JSON.parse(fs.readFileSync(file, 'utf8'));
const { contributes } = readJson('package.json');
const releases = fs
  .readdirSync(shared('released'), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => name);

// The arguments do not tell which files are read: stuckat.json is found without being named.
const noteOpenedFiles = `
  const fs = require('node:fs');
  const log = fs.openSync(__dirname + '/opened.txt', 'a');
  for (const name of ['openSync', 'readFileSync']) {
    const original = fs[name];
    fs[name] = (file, ...rest) => {
      const result = original(file, ...rest);
      if (typeof file === 'string') fs.writeSync(log, fs.realpathSync(file) + '\\n');
      return result;
    };
  }`;

// Results that a release had wrong. The chain test finds five faults of the lock-up latches and
// their cells, as Icarus Verilog confirms.
const corrected = {
  'clocks.stuck.json': { detected: 69 },
  'clocks.stuck.stil': { detected: 69 },
};

/** A missing option is reported before an unknown one, so each that is asked for is given. */
function complaintOf(command, args) {
  const { stderr } = run(process.execPath, [program, command, ...args], { cwd: scratch()() });
  const [, missing] = /required option '(--[\w-]+)/.exec(stderr) ?? [];
  return missing && !args.includes(missing)
    ? complaintOf(command, [missing, '0', ...args])
    : stderr;
}

/** A flag that the help leaves out may live on as a hidden name, so that one is tried. */
function refusedFlags(command, flags) {
  const help = output(process.execPath, [program, command, '--help']);
  const listed = [...help.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)].map(([, flag]) => flag);
  const isRefused = (flag) => complaintOf(command, [flag]).includes(`unknown option '${flag}'`);
  return flags.filter((flag) => !listed.includes(flag) && isRefused(flag));
}

test('there is a release to hold to', () => {
  expect(releases).not.toEqual([]);
});

describe.each(releases)('release %s', (release) => {
  const folder = shared('released', release);
  const { calls, flags, settings, commands } = readJson(path.join(folder, 'interface.json'));

  test('its calls give what they gave, and between them open every stored file', () => {
    const at = scratch({ 'note.cjs': noteOpenedFiles });
    fs.cpSync(folder, at('release'), { recursive: true });
    const cwd = fs.realpathSync(at('release'));
    const stored = fs
      .readdirSync(cwd, { recursive: true })
      .filter((file) => file !== 'interface.json' && fs.statSync(path.join(cwd, file)).isFile());

    for (const { args, keys, ...recorded } of calls) {
      const call = ['--require', at('note.cjs'), program, ...args, '--json'];
      const result = JSON.parse(output(process.execPath, call, { cwd }));
      const found = {
        lostKeys: keys.filter((key) => !(key in result)),
        detected: result.faults?.detected,
        tests: result.tests?.length,
      };
      expect.soft(found, args.join(' ')).toMatchObject({
        lostKeys: [],
        ...recorded,
        ...corrected[args.find((arg) => arg in corrected)],
      });
    }

    const opened = fs.readFileSync(at('opened.txt'), 'utf8').split('\n');
    expect(stored).not.toEqual([]);
    expect(stored.filter((file) => !opened.includes(path.join(cwd, file)))).toEqual([]);
  });

  test.each(Object.entries(flags))('%s accepts its flags', (command, own) => {
    expect(refusedFlags(command, [...own, '--never-a-flag'])).toEqual(['--never-a-flag']);
  });

  test('its settings and commands are still in package.json', () => {
    const offered = [
      ...[contributes.configuration].flat().flatMap(({ properties }) => Object.keys(properties)),
      ...contributes.commands.map(({ command }) => command),
    ];
    expect([...settings, ...commands].filter((id) => !offered.includes(id))).toEqual([]);
  });
});
