import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { listedPath } from '../../client/set-up/listed-path';
import { s27 } from '../support/circuits';
import { scratch, stuckatJson } from '../support/command-line';
import { eventually, openInServer } from '../support/language-client';

const design = 'module top (input a, output y); my_gate g (.A(a), .Y(‸y)); endmodule';
const library = (logic) =>
  `library (kit) { cell (my_gate) { pin (A) { direction : input; } pin (Y) { direction : output; function : "${logic}"; } } }`;
const uriOf = (file) => pathToFileURL(file).href;
const folder = (file) => ({ uri: uriOf(file), name: 'folder' });
const obstacleIn = async (editor) => (await editor.panel('overview')).obstacle;

test('a path in a setting starts at the innermost folder, one that was added too', async () => {
  const at = scratch();
  fs.mkdirSync(at('my chip/src'), { recursive: true });
  fs.writeFileSync(at('my chip/kit.lib'), library('!A'));
  const editor = await openInServer(design, {
    uri: uriOf(at('my chip/src/top.v')),
    settings: { liberty: ['kit.lib'] },
    workspace: { workspaceFolders: true },
    workspaceFolders: [folder(at())],
  });
  const change = (added, removed) =>
    editor.connection.sendNotification('workspace/didChangeWorkspaceFolders', {
      event: { added, removed },
    });
  expect(await obstacleIn(editor)).toContain(at('kit.lib'));
  await change([folder(at('my chip'))], []);
  expect(await obstacleIn(editor)).toBeUndefined();
  await change([], [folder(at('my chip'))]);
  expect(await obstacleIn(editor)).toContain(at('kit.lib'));
});

test('a library outside the workspace is watched, and its change takes effect', async () => {
  const kit = scratch({ 'kit.lib': library('!A') });
  const editor = await openInServer(design, {
    settings: { liberty: [kit('kit.lib')] },
    workspace: {
      didChangeWatchedFiles: { dynamicRegistration: true, relativePatternSupport: true },
    },
  });
  await eventually(() => JSON.stringify(editor.last('client/registerCapability'))).toContain(
    uriOf(kit()),
  );
  fs.writeFileSync(kit('kit.lib'), library('!A').replace('my_gate', 'other'));
  await editor.connection.sendNotification('workspace/didChangeWatchedFiles', { changes: [] });
  await editor.diagnostics().toMatchObject([{ code: 'unknown-gate' }]);
});

test('a changed plan takes effect even if the editor does not tell of it', async () => {
  const at = scratch({ 's27.bench': s27 });
  const plan = (chains) =>
    stuckatJson('scan', at('s27.bench'), '--chains', chains, '-o', at('plan.json'));
  plan('1');
  const editor = await openInServer(s27, { settings: { scan: at('plan.json') } });
  expect((await editor.panel('scan')).plan.chains).toHaveLength(1);
  plan('3');
  expect((await editor.panel('scan')).plan.chains).toHaveLength(3);
});

test('the editor saves over no file that the design reads', async () => {
  const at = scratch({
    'top.v': design,
    'kit.lib': library('A'),
    'stuckat.json': '{ "liberty": ["kit.lib"] }',
    'old.json': '',
  });
  fs.symlinkSync(at('top.v'), at('link.v'));
  const editor = await openInServer(design, { uri: uriOf(at('top.v')) });
  const check = (name) => editor.panel('checkOutput', { file: at(name), holds: 'tests' });
  for (const name of ['top.v', 'link.v', 'kit.lib', 'stuckat.json'])
    await expect(check(name)).rejects.toThrow('This would write over');
  expect([await check('old.json'), await check('new.json')]).toEqual([null, null]);
  fs.chmodSync(at('old.json'), 0o444);
  await expect(check('old.json')).rejects.toThrow('permission is denied');
});

test.each([
  ['c:\\chip\\stuckat.json', 'C:\\kits\\a.lib', '../kits/a.lib'],
  ['c:\\chip\\stuckat.json', 'd:\\kits\\a.lib', 'd:/kits/a.lib'],
  ['c:\\chip\\stuckat.json', '\\\\lab\\kits\\a.lib', '//lab/kits/a.lib'],
])('on Windows, %s lists %s so that it is found again', (project, file, listed) => {
  expect(listedPath(project, file, path.win32)).toBe(listed);
  const found = path.win32.resolve(path.win32.dirname(project), listed);
  expect(found.toLowerCase()).toBe(file.toLowerCase());
});
