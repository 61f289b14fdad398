import { counted, grouped, type Overview } from '../../server/fronts/lsp/protocol';
import type { FromPage, PanelState } from '../panel/messages';
import { element, fill, select, type Tab } from '../panel/widgets/dom';
import { send } from '../panel/widgets/host';

function button(
  text: string,
  command: (FromPage & { kind: 'command' })['command'],
  secondary: boolean,
): HTMLElementTagNameMap['vscode-button'] {
  return element(
    'vscode-button',
    { secondary, onclick: () => send({ kind: 'command', command }) },
    text,
  );
}

function noticeOf({ overview }: PanelState): string {
  if (overview?.obstacle) return overview.obstacle;
  if (overview?.run?.isStale) return 'Stale: the netlist has changed since these tests were made.';
  const { origin, wasStopped, notes = [] } = overview?.run ?? {};
  if (origin?.wrongValues)
    return `${counted(origin.wrongValues, 'expected value')} in ${origin.name} ${origin.wrongValues > 1 ? 'are wrong, and count' : 'is wrong, and counts'} for nothing here. See Problems.`;
  return wasStopped
    ? 'Stopped early. These tests are valid, but some faults are undecided.'
    : notes.join(' ');
}

function modelChoice(models: Overview['models']): HTMLElementTagNameMap['vscode-single-select'] {
  const model = select('Fault model', models, () =>
    send({ kind: 'command', command: 'chooseModel', argument: { model: model.value } }),
  );
  return Object.assign(model, { className: 'model', title: 'The faults that tests aim at' });
}

/** The file, the main buttons, progress, and anything that qualifies the results below. */
export function header(): Tab {
  const title = element('h1');
  const figure = element('div', 'dim');
  const [generate, stop, exportTests, library, synthesise, example] = [
    button('Generate Tests', 'generateTests', false),
    button('Stop', 'stop', true),
    button('Export…', 'exportTests', true),
    button('Choose Library…', 'chooseLibrary', true),
    button('Synthesise…', 'synthesise', true),
    button('Open an Example', 'openExample', false),
  ];
  let model: ReturnType<typeof modelChoice> | undefined;
  const welcome = element(
    'p',
    '',
    'Open a netlist, such as a .bench or gate-level Verilog file, to see how testable it is and to generate tests.',
  );
  const bar = element('vscode-progress-bar', { ariaLabel: 'Faults decided' });
  const notice = element('p', { className: 'notice', role: 'status' });
  const top = element('div', 'title', title);
  return {
    element: element(
      'header',
      '',
      top,
      figure,
      welcome,
      element('div', 'controls', generate, stop, exportTests, library, synthesise, example),
      bar,
      notice,
    ),
    update(state) {
      const { fileName, overview, progress } = state;
      const run = overview?.run;
      fill(title, fileName);
      top.hidden = !fileName;
      welcome.hidden = example.hidden = Boolean(fileName);
      generate.hidden = !fileName || Boolean(progress);
      generate.disabled = !overview || Boolean(overview.obstacle);
      // The server has the list of fault models, so the choice appears with its first overview.
      model ??= overview && top.appendChild(modelChoice(overview.models));
      if (model) {
        model.hidden = generate.disabled;
        model.disabled = Boolean(progress);
        model.value = overview?.model ?? 'stuck';
      }
      stop.hidden = bar.hidden = !progress;
      exportTests.hidden = !run || Boolean(progress);
      library.hidden = !overview?.lacksLibrary;
      synthesise.hidden = !overview?.canSynthesise;
      bar.value =
        progress && progress.total > 0 ? (100 * progress.decided) / progress.total : undefined;
      if (progress)
        fill(
          figure,
          progress.total > 0 &&
            `${grouped(progress.decided)} of ${grouped(progress.total)} classes`,
        );
      else
        fill(
          figure,
          run &&
            `${counted(run.testCount, 'test')} · ${run.isStale ? 'stale' : `${run.testCoverage} test coverage${run.isLimited ? ` of ${counted(run.faults.total, 'listed fault')}` : ''}`}`,
        );
      fill(notice, noticeOf(state));
      notice.hidden = !notice.textContent || Boolean(progress);
    },
  };
}
