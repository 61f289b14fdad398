import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { afterEach, expect, inject } from 'vitest';

// Each gesture is made once, after a wait for the state that it needs. This only ends a hopeless wait.
const patience = 60_000;
export const soon = (read) => expect.poll(read, { timeout: patience });

let openPage;
afterEach(async ({ task }) => {
  if (task.result?.state === 'fail')
    await openPage?.screenshot({ path: `screenshots/failed-${task.id}.png` });
});

/** A window of its own, on a scratch folder that holds the examples and `files`. */
export async function startVsCode(files = {}) {
  const { address, password, home } = inject('vscode');
  const workspace = path.join(fs.mkdtempSync(path.join(home, 'window-')), 'designs');
  fs.cpSync('examples', workspace, { recursive: true });
  for (const [name, text] of Object.entries(files))
    fs.writeFileSync(path.join(workspace, name), text);
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? execFileSync('which', ['chromium']).toString().trim(),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
  });
  const page = await browser.newPage({
    viewport: { width: 1280, height: 800 },
    colorScheme: 'dark',
  });
  openPage = page;
  page.setDefaultTimeout(patience);
  await page.request.post(`${address}login`, { form: { password }, maxRedirects: 0 });
  await page.goto(`${address}?folder=${encodeURIComponent(workspace)}`);
  const editor = new Editor(page, workspace);
  await editor.see('.explorer-folders-view .monaco-list-row', 'alu.v');
  // The explorer shows seconds before the file search works and the palette knows any extension.
  await page.waitForFunction(() => performance.getEntriesByName('code/didLoadExtensions').length);
  return Object.assign(editor, {
    async close() {
      // Leaving the page ends its extension host, which a closed browser would leave waiting.
      await page.goto('about:blank');
      await browser.close();
    },
  });
}

class Editor {
  constructor(page, workspace) {
    this.page = page;
    this.workspace = workspace;
    this.panel = page.frameLocator('iframe.webview.ready').frameLocator('#active-frame');
  }

  async see(selector, hasText) {
    const found = this.page.locator(selector, { hasText }).first();
    await found.waitFor();
    return found;
  }

  async choose(text) {
    await (await this.see('.quick-input-list .monaco-list-row', text)).click();
  }

  /** Where the mouse rests, a tooltip opens and covers what lies below. The status bar has none here. */
  parkMouse() {
    return this.page.mouse.move(640, 790);
  }

  /** Types into the box at the top, and takes the first row once it holds `expected`. */
  async pick(typed, expected) {
    const { page } = this;
    await page.locator('.command-center-center').click();
    await this.parkMouse();
    await page.locator('.quick-input-box input').fill(typed);
    await this.see('.quick-input-list .monaco-list-row.focused', expected);
    await page.keyboard.press('Enter');
  }

  /** Opens the code actions at a word, with `title` in focus. The list never refreshes, so wait for its diagnostic first. */
  async offerFix(file, lineText, word, title) {
    const { page } = this;
    const lines = fs.readFileSync(path.join(this.workspace, file), 'utf8').split('\n');
    const line = lines.findIndex((text) => text.includes(lineText));
    const column = lines[line].search(new RegExp(`\\b${word}\\b`)) + 1;
    await this.pick(`:${line + 1}:${column + 1}`, `line ${line + 1}`);
    await this.focusOn(file);
    // The search for the light bulb follows each move of the cursor, and would cancel ours.
    await this.see('.monaco-editor :is(.lightBulbWidget, [class*="gutter-lightbulb"]):visible');
    await page.keyboard.press('Control+.');
    await this.see('.action-widget .monaco-list-row', title);
    const titles = await page.locator('.action-widget .monaco-list-row.action').allInnerTexts();
    const above = titles.findIndex((text) => text.includes(title));
    for (let row = 0; row < above; row++) await page.keyboard.press('ArrowDown');
    await this.see('.action-widget .monaco-list-row.focused', title);
  }

  command(title) {
    return this.pick(`>${title}`, title);
  }

  async open(file) {
    await this.pick(file, file);
    await this.focusOn(file);
  }

  /** A tab shows before its editor takes the focus, which closes any list that has opened by then. */
  async focusOn(file) {
    await this.see(`.editor-instance > .monaco-editor.focused[data-uri$="/${file}"]`);
  }

  /** Saves the file once a preview has given the focus back to it, and returns its text. */
  async save(file) {
    await this.page.locator('.monaco-diff-editor').waitFor({ state: 'detached' });
    await this.focusOn(file);
    await this.see('.tab.active.dirty', file);
    await this.page.keyboard.press('Control+s');
    await this.page.locator('.tab.active.dirty').waitFor({ state: 'detached' });
    return fs.readFileSync(path.join(this.workspace, file), 'utf8');
  }

  /** Waits in the Faults tab for the background proofs, after which the diagnostics stay as they are. */
  async proofsOf(file) {
    await this.panel.getByRole('heading', { name: file }).waitFor();
    await this.tab('Faults');
    await this.panel.locator('.faults .status.detected:visible').first().waitFor();
  }

  /** The middle of `word`, on the line that holds `lineText`. */
  async pointOf(lineText, word) {
    const line = await this.see('.view-line', lineText);
    return line.evaluate((element, wanted) => {
      const walker = element.ownerDocument.createTreeWalker(element, 4);
      while (walker.nextNode()) {
        const at = walker.currentNode.data.search(new RegExp(`\\b${wanted}\\b`));
        if (at < 0) continue;
        const range = element.ownerDocument.createRange();
        range.setStart(walker.currentNode, at);
        range.setEnd(walker.currentNode, at + wanted.length);
        const { x, y, width, height } = range.getBoundingClientRect();
        return { x: x + width / 2, y: y + height / 2 };
      }
      throw new Error(`${wanted} is not on that line`);
    }, word);
  }

  /** Returns the whole hover. It never refreshes, so wait first for the proofs that it should show. */
  async hover(lineText, word, expected) {
    const { page } = this;
    const shown = page.locator('.monaco-editor .monaco-hover:not(.hidden)');
    await this.parkMouse();
    await page.keyboard.press('Escape');
    await shown.waitFor({ state: 'hidden' });
    // A code lens pushes the lines down when it arrives.
    await page.locator('.codelens-decoration a').first().waitFor({ state: 'attached' });
    const { x, y } = await this.pointOf(lineText, word);
    await page.mouse.move(x, y, { steps: 3 });
    return shown.filter({ hasText: expected }).innerText();
  }

  async tab(title) {
    await this.panel.getByRole('tab', { name: title, exact: true }).click();
  }

  /** Saves the window in both themes, under screenshots/. Drawing is slow, so that is only on request. */
  async screenshots(name, prepare = async () => undefined) {
    if (!process.env.STUCKAT_SCREENSHOTS) return prepare();
    for (const [colorScheme, className] of [
      ['light', 'vs'],
      ['dark', 'vs-dark'],
    ]) {
      await this.page.emulateMedia({ colorScheme });
      await this.page.locator(`.monaco-workbench.${className}`).waitFor();
      await this.page.waitForTimeout(500);
      await prepare();
      await this.page.screenshot({
        path: `screenshots/${name}-${colorScheme}.png`,
        animations: 'disabled',
      });
    }
  }
}
