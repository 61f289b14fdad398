import '@vscode-elements/elements/dist/vscode-button/index.js';
import '@vscode-elements/elements/dist/vscode-option/index.js';
import '@vscode-elements/elements/dist/vscode-progress-bar/index.js';
import '@vscode-elements/elements/dist/vscode-single-select/index.js';
import '@vscode-elements/elements/dist/vscode-textfield/index.js';
import type { PanelState, TabName } from '../panel/messages';
import { element, switcher, type Tab } from '../panel/widgets/dom';
import { explainTab } from '../explain/explain-tab';
import { faultsTab } from '../faults/faults-tab';
import { header } from './header';
import { listen, send } from '../panel/widgets/host';
import { logicTab } from '../logic/logic-tab';
import { scanTab } from '../scan/scan-tab';
import { statesTab } from '../states/states-tab';
import { summaryTab } from '../summary/summary-tab';
import { testsTab } from '../tests/tests-tab';

function showTest(test: number): void {
  send({ kind: 'select', test });
  show('tests');
}

const tabs: { name: TabName; title: string; tab: Tab; revision?: number }[] = [
  { name: 'summary', title: 'Summary', tab: summaryTab() },
  { name: 'tests', title: 'Tests', tab: testsTab() },
  { name: 'faults', title: 'Faults', tab: faultsTab(showTest) },
  { name: 'explain', title: 'Explain', tab: explainTab() },
  { name: 'logic', title: 'Logic', tab: logicTab() },
  { name: 'scan', title: 'Scan', tab: scanTab() },
  { name: 'states', title: 'States', tab: statesTab() },
];
const top = header();
const strip = switcher(
  'Views',
  tabs.map(({ title, tab }) => [title, tab.element]),
  (index) => show(tabs[index].name),
);
const main = element('main', '', strip.element, ...tabs.map(({ tab }) => tab.element));
let state: PanelState = { revision: -1 };
let current = tabs[0];

function draw(): void {
  top.update(state, true);
  main.hidden = !state.overview || state.overview.isRtl;
  main.classList.toggle('stale', state.overview?.run?.isStale ?? false);
  if (main.hidden) return;
  current.tab.update(state, current.revision !== state.revision);
  current.revision = state.revision;
}

function show(wanted: TabName): void {
  current = tabs.find(({ name }) => name === wanted) ?? current;
  strip.show(tabs.indexOf(current));
  draw();
}

document.body.append(top.element, main);
listen((message) => {
  if (message.kind === 'tab') return show(message.tab);
  state = message.state;
  draw();
});
