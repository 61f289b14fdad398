import fs from 'node:fs';
import { expect, test } from 'vitest';
import { settingsFrom } from '../../server/fronts/lsp/documents/settings';
import { ruleIds, rules } from '../../server/dft/drc/table';
import { output } from '../support/command-line';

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

test("the settings' defaults are the server's, and the manual names each", () => {
  const defaults = Object.entries(properties).map(([name, setting]) => [
    name.replace('stuckat.', ''),
    setting.default,
  ]);
  expect(settingsFrom({ ...Object.fromEntries(defaults), rules: {} })).toEqual(
    settingsFrom(undefined),
  );
  for (const name of Object.keys(properties))
    expect(read('docs/editor.md')).toContain(`\`${name}\``);
});

test('the .bench grammar gives each part its scope', () => {
  const report = output(process.execPath, [
    'node_modules/vscode-tmgrammar-test/dist/unit.js',
    'test/fixtures/scopes.bench',
  ]);
  expect(report).toContain('run successfuly');
});
