import fs from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startVsCode } from './vscode';

let editor;

beforeAll(async () => {
  editor = await startVsCode({ 'gated.v': fs.readFileSync('test/fixtures/self-test.v') });
});
afterAll(() => editor?.close());

test('previews a self-test beside its report, and inserts it', async () => {
  await editor.open('gated.v');
  await editor.command('Stuckat: Plan Scan Chains');
  await editor.panel.locator('vscode-button', { hasText: 'Self-Test…' }).click();
  await editor.choose('Around scan chains');
  for (const prompt of ['How many patterns', 'The most test points']) {
    await editor.see('.quick-input-message', prompt);
    await editor.page.keyboard.press('Enter');
  }
  await editor.see('.monaco-diff-editor .view-line', 'self_test');
  const question = await editor.see('.notifications-toasts', 'Self-test ends on');
  const [, signature] = /ends on (\w{8}) after/.exec(await question.innerText());
  await editor.see('.view-line', signature);
  await editor.screenshots('self-test');
  await (await editor.see('.notifications-toasts .monaco-button', 'Apply')).click();
  await editor.see('.notifications-toasts .monaco-button', 'Save Testbench');
  expect(await editor.save('gated.v')).toContain('assign self_test_pass =');
});
