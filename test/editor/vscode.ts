import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { inject } from 'vitest';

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
  page.setDefaultTimeout(45_000);
  await page.request.post(`${address}login`, { form: { password }, maxRedirects: 0 });
  await page.goto(`${address}?folder=${encodeURIComponent(workspace)}`);
  const editor = new Editor(page, workspace);
  await editor.see('.explorer-folders-view .monaco-list-row', 'alu.v');
  return Object.assign(editor, {
    async close() {
      // Leaving the page ends its extension host, which a closed browser would leave waiting.
      await page.goto('about:blank');
      await browser.close();
    },
  });
}

/** Starts a gesture again if it stalls, and waits longer each time. */
async function repeated(gesture) {
  for (const timeout of [8000, 16_000]) {
    try {
      return await gesture({ timeout });
    } catch (error) {
      if (error.name !== 'TimeoutError') throw error;
    }
  }
  return gesture({});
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

  async pick(prefix, text) {
    const { page } = this;
    // An editor that takes the focus late closes the list.
    await repeated(async (patience) => {
      if (await page.locator('.quick-input-box input').isVisible())
        await page.keyboard.press('Escape');
      await page.locator('.command-center-center').click(patience);
      await page.locator('.quick-input-box input').fill(prefix + text, patience);
      await page
        .locator('.quick-input-list .monaco-list-row', { hasText: text })
        .first()
        .click(patience);
    });
  }

  /** Opens the code actions at a word until they hold `title`, since an open list never refreshes. */
  async offerFix(lineText, word, title) {
    const { page } = this;
    await repeated(async (patience) => {
      if (await page.locator('.action-widget').isVisible()) await page.keyboard.press('Escape');
      const { x, y } = await this.pointOf(lineText, word);
      await page.mouse.click(x, y);
      await page.keyboard.press('Control+.');
      await page
        .locator('.action-widget .monaco-list-row', { hasText: title })
        .first()
        .waitFor(patience);
    });
  }

  command(title) {
    return this.pick('>', title);
  }

  async open(file) {
    await this.pick('', file);
    await this.see('.tab.active', file);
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

  /** Hovers until the text shows, since proofs arrive in the background. Returns the whole hover. */
  async hover(lineText, word, expected) {
    for (let attempt = 0; ; attempt++) {
      await this.page.mouse.move(640, 790);
      await this.page.keyboard.press('Escape');
      const { x, y } = await this.pointOf(lineText, word);
      await this.page.mouse.move(x, y, { steps: 3 });
      try {
        const hover = this.page
          .locator('.monaco-hover:not(.hidden)', { hasText: expected })
          .first();
        return await hover.innerText({ timeout: 3000 });
      } catch (error) {
        if (attempt > 20) throw error;
      }
    }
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
      await this.page.screenshot({ path: `screenshots/${name}-${colorScheme}.png` });
    }
  }
}
