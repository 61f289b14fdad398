import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { blif, yosysJson } from '../support/other-formats';
import { startVsCode } from './vscode';

const kit = fs.mkdtempSync(path.join(os.tmpdir(), 'stuckat-kit-'));
const library = path.join(kit, 'kit.lib');
const libraryOf = (cell) =>
  `library (kit) { cell (${cell}) { pin (A) { direction : input; } pin (Y) { direction : output; function : "!A"; } } }`;

let editor;
beforeAll(async () => {
  fs.writeFileSync(library, libraryOf('my_not'));
  editor = await startVsCode({
    'bit.blif': blif,
    'chip.json': yosysJson,
    'mapped.v': 'module top (input a, output y);\n  my_not g (.A(a), .Y(y));\nendmodule\n',
    'stuckat.json': JSON.stringify({ liberty: [library] }),
  });
});
afterAll(async () => {
  await editor?.close();
  fs.rmSync(kit, { recursive: true });
});

test('BLIF has hover and tests', async () => {
  await editor.open('bit.blif');
  await editor.command('Stuckat: Generate Tests');
  await editor.see('.statusbar-item', /% · \d+ tests/);
  await editor.screenshots('blif', async () =>
    expect(await editor.hover('.latch', 'next', 'detected')).toMatch(/CC0/),
  );
});

test('a command takes the JSON of Yosys for a netlist', async () => {
  await editor.open('chip.json');
  await editor.command('Stuckat: Generate Tests');
  await editor.see('.statusbar-item', 'Yosys JSON');
  await editor.panel.getByRole('heading', { name: 'chip.json' }).waitFor();
  await editor.panel.getByRole('listbox', { name: 'Tests' }).waitFor();
  await editor.screenshots('yosys-json');
});

test('a change to a library outside the workspace takes effect', async () => {
  await editor.open('mapped.v');
  await editor.proofsOf('mapped.v');
  fs.writeFileSync(library, libraryOf('renamed'));
  await editor.see('.monaco-editor .squiggly-error');
});
