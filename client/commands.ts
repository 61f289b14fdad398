import * as vscode from 'vscode';
import {
  type FixPlace,
  jsonText,
  type Params,
  type PlanOptions,
  type Shown,
  type StatesFormat,
  type TestFormat,
} from '../server/fronts/lsp/protocol';
import { selfTestCommands } from './bist/self-test-commands';
import type { Suspects } from './diagnosis/suspects';
import { explainCommands } from './explain/explain-commands';
import type { LineCoverage } from './faults/line-coverage';
import { asText, type EditPreview } from './host/edit-preview';
import type { EditorMarks } from './host/editor-marks';
import type { PanelView } from './host/panel-view';
import { pickFile } from './host/pick-file';
import { isNetlistDocument } from './host/server-link';
import type { Session } from './host/session';
import { improveCommands } from './improve/improve-commands';
import { moduleCommands } from './modules/module-commands';
import { chooseLibrary, synthesise } from './set-up/set-up';
import type { GivenTests } from './tests/given-tests';

interface Parts {
  readonly context: vscode.ExtensionContext;
  readonly session: Session;
  readonly panel: PanelView;
  readonly marks: EditorMarks;
  readonly coverage: LineCoverage;
  readonly preview: EditPreview;
  readonly given: GivenTests;
  readonly suspects: Suspects;
}

const formats: (vscode.QuickPickItem & { format: TestFormat })[] = [
  {
    format: 'json',
    label: 'JSON',
    description: 'Tests, names and coverage; stuckat grade reads it',
  },
  { format: 'csv', label: 'CSV', description: 'A row for each test and a column for each signal' },
  { format: 'faults', label: 'Fault list', description: 'Every fault, with its code and cause' },
  { format: 'test', label: 'Atalanta .test', description: 'For Atalanta and HOPE' },
  { format: 'stil', label: 'STIL', description: 'For testers and other test tools' },
  {
    format: 'v',
    label: 'Verilog testbench',
    description: 'Shifts through the chains, and checks itself',
  },
  { format: 'vcd', label: 'VCD', description: 'The pins over time, for a waveform viewer' },
  { format: 'stimulus', label: 'Stimulus', description: '32-bit words for a pattern generator' },
];

const examples = [
  { label: 'alu.v', description: 'A 4-bit ALU, in hierarchical Verilog' },
  { label: 'counter.bench', description: 'A decade counter, with flops to scan' },
  { label: 'filter.v', description: 'One module used twice, with half of an output lost' },
  { label: 'redundant.bench', description: 'An alarm with logic that no test can reach' },
];

/** The netlist in the active tab, if VS Code keeps it from extensions for its size. */
function withheldFile(): vscode.Uri | undefined {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  const isWithheld = input instanceof vscode.TabInputText && !vscode.window.activeTextEditor;
  return isWithheld && /\.(bench|vg?|e?blif|isc|a[ai]g)(\.gz)?$/i.test(input.uri.path)
    ? input.uri
    : undefined;
}

/** JSON is the editor's own language, so a netlist of Yosys becomes ours only once a command asks for it. */
async function claimYosysJson(document: vscode.TextDocument | undefined): Promise<void> {
  const start = document?.languageId === 'json' && document.getText(new vscode.Range(0, 0, 2, 0));
  if (document && start && /^\s*\{\s*"creator":\s*"Yosys/.test(start))
    await vscode.languages.setTextDocumentLanguage(document, 'yosys-json');
}

export function registerCommands({
  context,
  session,
  panel,
  marks,
  coverage,
  preview,
  given,
  suspects,
}: Parts): vscode.Disposable[] {
  /** Menus pass a Uri and code lenses a string. The palette passes nothing, and means the current netlist. */
  async function netlistFor(target: unknown): Promise<vscode.Uri> {
    const named =
      typeof target === 'string'
        ? vscode.Uri.parse(target)
        : target instanceof vscode.Uri
          ? target
          : undefined;
    await claimYosysJson(vscode.window.activeTextEditor?.document);
    const uri = named ?? withheldFile();
    if (uri && (named || !session.isAbout(uri))) {
      const editor = await vscode.window.showTextDocument(uri).then(undefined, () => undefined);
      if (editor && isNetlistDocument(editor.document)) session.follow(editor.document);
      else await session.openFromDisk(uri);
    }
    if (!session.uri)
      throw new Error('Open a netlist first, such as a .bench or gate-level Verilog file.');
    return session.uri;
  }

  async function save(
    uri: vscode.Uri,
    suffix: string,
    text: string,
    holds?: 'plan' | 'tests',
  ): Promise<void> {
    const defaultUri =
      uri.scheme === 'file'
        ? uri.with({ path: uri.path.replace(/(\.[^./]*)?$/, suffix) })
        : undefined;
    const target = await vscode.window.showSaveDialog({ defaultUri });
    if (!target) return;
    if (target.scheme === 'file')
      await session.server.request('stuckat/checkOutput', uri, { file: target.fsPath, holds });
    await vscode.workspace.fs.writeFile(target, new TextEncoder().encode(text));
    vscode.window.setStatusBarMessage(`Saved ${vscode.workspace.asRelativePath(target)}`, 5000);
  }

  const commands: Record<string, (argument?: unknown, detail?: unknown) => unknown> = {
    ...explainCommands({ session, panel, marks, netlistFor, save }),
    ...improveCommands({ session, preview, netlistFor }),
    ...moduleCommands({ context, session, panel, netlistFor, save }),
    ...selfTestCommands({ context, session, preview, netlistFor, save }),
    generateTests: async (target) => {
      const uri = await netlistFor(target);
      await session.refresh();
      const { obstacle, canSynthesise } = session.overview ?? {};
      if (obstacle && canSynthesise && vscode.workspace.isTrusted) {
        const offer = 'Synthesise with Yosys';
        if ((await vscode.window.showInformationMessage(asText(obstacle), offer)) === offer)
          await synthesise(session.server, uri);
        return;
      }
      await panel.show();
      await session.generate(uri);
      if (session.isAbout(uri)) panel.showTab('tests');
    },
    stop: async () => session.server.request('stuckat/stop', await netlistFor(undefined), {}),
    chooseModel: async (argument) => {
      const uri = await netlistFor(undefined);
      await session.server.request(
        'stuckat/chooseModel',
        uri,
        argument as Params<'stuckat/chooseModel'>,
      );
      await session.refresh();
    },
    planScanChains: async (target) => {
      await netlistFor(target);
      await panel.show('scan');
    },
    exportTests: async (target) => {
      const uri = await netlistFor(target);
      await session.refresh();
      if (!session.overview?.run)
        throw new Error('There are no tests yet. Run Generate Tests first.');
      const title = session.overview.run.isStale
        ? 'These tests are for an earlier version of the netlist'
        : 'Export tests';
      const format = (await vscode.window.showQuickPick(formats, { title, placeHolder: 'Format' }))
        ?.format;
      if (format)
        await save(
          uri,
          format === 'json' || format === 'csv' || format === 'v'
            ? `.tests.${format}`
            : `.${format}`,
          await session.server.request('stuckat/export', uri, { format }),
          'tests',
        );
    },
    saveScanPlan: async (limits) => {
      const uri = await netlistFor(undefined);
      const { plan, refusal } = await session.server.request(
        'stuckat/scan',
        uri,
        (limits ?? {}) as PlanOptions,
      );
      if (!plan) throw new Error(refusal);
      await save(uri, '.scan.json', jsonText(plan), 'plan');
    },
    insertScan: async (argument) => {
      const isTarget = argument instanceof vscode.Uri;
      const uri = await netlistFor(isTarget ? argument : undefined);
      const options = (isTarget ? {} : (argument ?? {})) as PlanOptions;
      await preview.offer(
        'Inserting scan',
        await session.server.request('stuckat/previewScan', uri, options),
      );
    },
    fixScanRule: async (target, place) =>
      preview.offer(
        'The test-mode fix',
        await session.server.request(
          'stuckat/previewFix',
          await netlistFor(target),
          place as FixPlace,
        ),
      ),
    applyPreview: () => preview.apply(),
    discardPreview: () => preview.discard(),
    choosePlacement: async () => {
      const file = await pickFile(await netlistFor(undefined), 'Choose a placement', [
        'def',
        'def.gz',
      ]);
      if (file) session.choosePlacement(file.fsPath);
    },
    gradeTests: async (target) => {
      if (await given.grade(await netlistFor(target))) await panel.show('tests');
    },
    diagnose: async (target) => {
      const uri = await netlistFor(target);
      if (!(await suspects.diagnose(uri))) return;
      const { summary, tests } = await session.server.request('stuckat/distinguish', uri, {});
      void vscode.window.showInformationMessage(summary);
      if (tests) await save(uri, '.further.json', tests);
    },
    topUpTests: async () => session.generate(await netlistFor(undefined), true),
    inspectLogic: async (target) => {
      await netlistFor(target);
      await panel.show('logic');
    },
    showLogic: (argument) => marks.showLogic((argument as { shown?: Shown } | undefined)?.shown),
    showStates: async (target) => {
      await netlistFor(target);
      await panel.show('states');
    },
    saveStates: async (argument) => {
      const { format } = argument as { format: StatesFormat };
      const uri = await netlistFor(undefined);
      const text = await session.server.request('stuckat/exportStates', uri, { format });
      await save(uri, `.states.${format}`, text);
    },
    showCoverage: async (target) => {
      const uri = await netlistFor(target);
      await session.refresh();
      if (session.overview?.run?.isStale ?? true) await session.generate(uri);
      await coverage.show(uri);
    },
    chooseLibrary: async (target) => chooseLibrary(session.server, await netlistFor(target)),
    synthesise: async (target) => synthesise(session.server, await netlistFor(target)),
    toggleTints: () => marks.toggleTints(),
    openExample: async () => {
      const example = await vscode.window.showQuickPick(examples, { title: 'Open an example' });
      if (!example) return;
      // A copy, so that trying an edit does not change the installed extension.
      const bytes = await vscode.workspace.fs.readFile(
        vscode.Uri.joinPath(context.extensionUri, 'examples', example.label),
      );
      const language = example.label.endsWith('.v') ? 'verilog' : 'bench';
      await vscode.window.showTextDocument(
        await vscode.workspace.openTextDocument({
          language,
          content: new TextDecoder().decode(bytes),
        }),
      );
    },
  };

  return Object.entries(commands).map(([name, run]) =>
    vscode.commands.registerCommand(
      `stuckat.${name}`,
      async (argument?: unknown, detail?: unknown) => {
        try {
          await run(argument, detail);
        } catch (error) {
          void vscode.window.showErrorMessage(asText((error as Error).message));
        }
      },
    ),
  );
}
