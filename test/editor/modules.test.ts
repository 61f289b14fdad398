import fs from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startVsCode } from './vscode';

let editor;

beforeAll(async () => {
  editor = await startVsCode();
});
afterAll(() => editor?.close());

test('Reuse Module Tests gives lenses, a witness, a port hover, a package and a fix', async () => {
  const { page, panel } = editor;
  await editor.open('filter.v');
  await (await editor.see('.codelens-decoration a', 'Reuse Module Tests')).click();
  await editor.see('.codelens-decoration', /vectors delivered, .* errors visible, with enable=1/);
  await panel.getByText('100%').first().waitFor();
  await editor.screenshots('modules');
  expect(await editor.hover('mux4 narrow', 'out', 'index 0.800')).toContain('reaches no output');

  await editor.command('Stuckat: Save a Test Package');
  await editor.choose('mux4');
  await editor.see('.quick-input-list .monaco-list-row', 'filter.v');
  await page.keyboard.press('Enter');
  await editor.see('.statusbar-item', 'Saved filter.mux4.package.json');
  const saved = fs.readFileSync(`${editor.workspace}/filter.mux4.package.json`, 'utf8');
  expect(JSON.parse(saved).module).toBe('mux4');
  await editor.command('Notifications: Clear All');
  await page.locator('.notification-toast').waitFor({ state: 'detached' });
  await editor.command('Stuckat: Import a Test Package');
  await editor.choose('filter.mux4.package.json');
  await editor.see('.notification-toast');

  await editor.offerFix('filter.v', 'mux4 narrow', 'narrow', 'Add a pass-through multiplexer');
  await page.keyboard.press('Enter');
  await editor.see('.notification-list-item', /Blocked errors \d+ → 0/);
});
