import fs from 'node:fs';
import { expect, test } from 'vitest';
import { Settings } from '../../server/service/options/settings';
import { commandOptions, editorOptions } from '../../server/service/options/table';
import { ruleIds, rules } from '../../server/dft/drc/table';
import { output, run } from '../support/command-line';

const read = (file) => fs.readFileSync(file, 'utf8');
const { properties } = JSON.parse(read('package.json')).contributes.configuration;

test('the settings and the manual list every rule of the table', () => {
  const setting = properties['stuckat.rules'];
  expect(setting.default).toEqual(
    Object.fromEntries(ruleIds.map((id) => [id, rules[id].severity])),
  );
  expect(Object.keys(setting.patternProperties)).toEqual([`^(${ruleIds.join('|')})$`]);
  const documented = [...read('docs/rules.md').matchAll(/^### (\S+)\n\n_(\w+)\._/gm)].map(
    ([, id, severity]) => [id, severity.toLowerCase()],
  );
  expect(Object.fromEntries(documented)).toEqual(setting.default);
});

test('the manifest, the schema and the manual follow from the table of options', () => {
  expect(run(process.execPath, ['scripts/derive.mjs', '--check'])).toMatchObject({
    status: 0,
    stderr: '',
  });
  const manual = read('docs/command-line.md');
  const untabled = Object.entries(commandOptions).flatMap(([command, rows]) =>
    Object.keys(rows).length === 0 || manual.includes(`<!-- options: ${command} -->`)
      ? []
      : command,
  );
  expect(untabled).toEqual([]);
});

test('a setting at its default, or of the wrong kind, counts as not given', () => {
  const sectionOf = (valueOf) =>
    Object.fromEntries(
      Object.entries(properties).map(([name, setting]) => [
        name.replace('stuckat.', ''),
        valueOf(setting),
      ]),
    );
  for (const section of [
    sectionOf((setting) => setting.default),
    sectionOf(() => -1.5),
    undefined,
  ]) {
    const settings = new Settings(section, (name) => name);
    for (const command of Object.keys(commandOptions))
      expect(settings.for(command)).toEqual({ areSettings: true });
    expect(settings.of(editorOptions)).toEqual({});
  }
});

test('a setting that is partly wrong keeps what is usable', () => {
  const section = { hold: { a: 1, b: 'high' }, shards: 5000, rules: { latch: 'off', syntax: 3 } };
  const settings = new Settings(section, (name) => name);
  expect(settings.for('atpg')).toEqual({ hold: { a: 1 }, shards: 1000, areSettings: true });
  expect(settings.for('lint').rules).toEqual({ latch: 'off' });
});

test('settings reach an operation under the names of its options, with their paths found', () => {
  const section = {
    iddqBudget: 4,
    bridges: 'b.txt',
    liberty: ['a.lib'],
    scan: 'acyclic',
    hazards: 'all',
  };
  expect(new Settings(section, (name) => `/w/${name}`).for('atpg')).toEqual({
    budget: 4,
    bridges: '/w/b.txt',
    liberty: ['/w/a.lib'],
    scan: 'acyclic',
    areSettings: true,
  });
});

test('the .bench grammar gives each part its scope', () => {
  const report = output(process.execPath, [
    'node_modules/vscode-tmgrammar-test/dist/unit.js',
    'test/fixtures/scopes.bench',
  ]);
  expect(report).toContain('run successfuly');
});
