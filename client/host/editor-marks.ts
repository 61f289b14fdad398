import * as vscode from 'vscode';
import type { NetMark, Shown } from '../../server/fronts/lsp/protocol';
import type { Session } from './session';

const linesOfMargin = 40;
const millisecondsBeforeUpdate = 40;

function valueStyle(color: string): vscode.TextEditorDecorationType {
  return vscode.window.createTextEditorDecorationType({
    after: {
      color: new vscode.ThemeColor(color),
      backgroundColor: new vscode.ThemeColor('stuckat.valueBackground'),
      margin: '0 0 0 2px',
      fontWeight: 'bold',
    },
  });
}

/** Draws the value of the selected test or step after each net, and the tints of difficulty, on the lines in view. */
export class EditorMarks implements vscode.Disposable {
  private showsTints = false;
  /** The step of the explanation that the panel shows. */
  private step: number | undefined;
  /** What the Logic tab shows. */
  private logic: Shown | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly ones = valueStyle('stuckat.valueOne');
  private readonly zeros = valueStyle('stuckat.valueZero');
  private readonly others = valueStyle('editor.foreground');
  private readonly tints = ['harder', 'hard', 'hardest', 'untestable'].map((name) =>
    vscode.window.createTextEditorDecorationType({
      backgroundColor: new vscode.ThemeColor(`stuckat.${name}Net`),
      borderRadius: '2px',
    }),
  );
  private readonly errors = valueStyle('errorForeground');
  private readonly stepLine = vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor('editor.stackFrameHighlightBackground'),
    isWholeLine: true,
  });
  private readonly parts = {
    path: vscode.window.createTextEditorDecorationType({
      backgroundColor: new vscode.ThemeColor('editor.findMatchHighlightBackground'),
      borderRadius: '2px',
    }),
    end: vscode.window.createTextEditorDecorationType({
      outline: '2px solid',
      outlineColor: new vscode.ThemeColor('focusBorder'),
      borderRadius: '2px',
      fontWeight: 'bold',
    }),
  };
  private stepPlace: vscode.Location | undefined;
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly session: Session) {
    const update = (): void => this.updateSoon();
    this.subscriptions = vscode.Disposable.from(
      this.ones,
      this.zeros,
      this.others,
      this.errors,
      this.stepLine,
      ...this.tints,
      ...Object.values(this.parts),
      session.onChange(update),
      vscode.window.onDidChangeTextEditorVisibleRanges(update),
      vscode.window.onDidChangeVisibleTextEditors(update),
    );
  }

  toggleTints(): void {
    this.showsTints = !this.showsTints;
    const meaning = 'Yellow: harder half · orange: top 20% · red: top 5% · purple: untestable';
    if (this.showsTints) vscode.window.setStatusBarMessage(meaning, 8000);
    this.updateSoon();
  }

  /** Shows the values of a step in place of a test's, and brings its gate into view. */
  async showStep(step: number | undefined): Promise<void> {
    const { server, uri } = this.session;
    this.step = step;
    const place =
      uri &&
      step !== undefined &&
      (await server.request('stuckat/stepPlace', uri, { step }).catch(() => null));
    if (step !== this.step) return;
    this.stepPlace = place ? server.client.protocol2CodeConverter.asLocation(place) : undefined;
    for (const editor of vscode.window.visibleTextEditors) {
      for (const range of this.stepRangesIn(editor))
        editor.revealRange(range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    }
    this.updateSoon();
  }

  /** Shows simulated values, or a loop or a race, whose last gate it brings into view. */
  async showLogic(shown: Shown | undefined): Promise<void> {
    const { server, uri } = this.session;
    this.logic = shown;
    this.updateSoon();
    const found =
      uri &&
      shown &&
      (await server.request('stuckat/logicPlace', uri, { shown }).catch(() => null));
    if (!found || shown !== this.logic) return;
    const place = server.client.protocol2CodeConverter.asLocation(found);
    for (const editor of vscode.window.visibleTextEditors) {
      if (editor.document.uri.toString() === place.uri.toString())
        editor.revealRange(place.range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    }
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.subscriptions.dispose();
  }

  private stepRangesIn({ document }: vscode.TextEditor): vscode.Range[] {
    return this.stepPlace?.uri.toString() === document.uri.toString() ? [this.stepPlace.range] : [];
  }

  private updateSoon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(
      () => vscode.window.visibleTextEditors.forEach((editor) => void this.update(editor)),
      millisecondsBeforeUpdate,
    );
  }

  private async update(editor: vscode.TextEditor): Promise<void> {
    const { server } = this.session;
    const { version } = editor.document;
    const marks = await this.marksFor(editor);
    if (editor.document.version !== version) return;
    const rangeOf = (mark: NetMark): vscode.Range =>
      server.client.protocol2CodeConverter.asRange(mark.range);
    const styleOf = (value: string): vscode.TextEditorDecorationType =>
      ({ '1': this.ones, '0': this.zeros, '1/0': this.errors, '0/1': this.errors })[value] ??
      this.others;
    editor.setDecorations(this.stepLine, this.stepRangesIn(editor));
    for (const style of [this.ones, this.zeros, this.errors, this.others]) {
      const shown = marks.filter(({ value }) => value && styleOf(value) === style);
      editor.setDecorations(
        style,
        shown.map((mark) => ({
          range: rangeOf(mark),
          renderOptions: { after: { contentText: `=${mark.value}` } },
        })),
      );
    }
    for (const [name, style] of Object.entries(this.parts))
      editor.setDecorations(style, marks.filter(({ part }) => part === name).map(rangeOf));
    this.tints.forEach((style, index) =>
      editor.setDecorations(style, marks.filter(({ tint }) => tint === index + 1).map(rangeOf)),
    );
  }

  private async marksFor({
    document,
    visibleRanges,
  }: vscode.TextEditor): Promise<readonly NetMark[]> {
    const { server, selectedTest, selectedCycle } = this.session;
    const test = this.session.isAbout(document.uri) ? selectedTest : undefined;
    const step = this.session.isAbout(document.uri) ? this.step : undefined;
    const shown = this.session.isAbout(document.uri) ? this.logic : undefined;
    if (((test ?? step ?? shown) === undefined && !this.showsTints) || visibleRanges.length === 0)
      return [];
    const range = {
      start: { line: Math.max(0, visibleRanges[0].start.line - linesOfMargin), character: 0 },
      end: { line: visibleRanges[visibleRanges.length - 1].end.line + linesOfMargin, character: 0 },
    };
    if (shown)
      return server.request('stuckat/logicMarks', document.uri, { range, shown }).catch(() => []);
    if (step !== undefined)
      return server.request('stuckat/stepMarks', document.uri, { range, step }).catch(() => []);
    // The server refuses a document that is not a netlist, and such a one has no marks.
    return server
      .request('stuckat/marks', document.uri, {
        range,
        test,
        cycle: selectedCycle,
        tints: this.showsTints,
      })
      .catch(() => []);
  }
}
