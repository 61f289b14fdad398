import { counted, type Code } from '../../server/fronts/lsp/protocol';
import { element, fill, select, type Tab } from '../panel/widgets/dom';
import { faultList } from './fault-list';

/** The codes that each choice shows. */
const choices = [
  ['all', 'All'],
  ['DS DI', 'Detected'],
  ['AU PT ND', 'Missed'],
  ['AU', 'ATPG-untestable'],
  ['PT ND', 'Aborted'],
  ['UU UT UR', 'Undetectable'],
] as const;

export function faultsTab(showTest: (test: number) => void): Tab {
  let shownFile: string | undefined;
  let shownCheck: number | undefined;
  const refilter = (): void => list.reload(true);
  const name = element('vscode-textfield', {
    placeholder: 'Filter by name',
    label: 'Filter by name',
    oninput: refilter,
  });
  const status = select('Status', choices, refilter);
  status.className = 'wide';
  const total = element('p', { className: 'dim', role: 'status' });
  const list = faultList(
    'Faults',
    () => ({
      text: name.value,
      codes: status.selectedIndex > 0 ? (status.value.split(' ') as Code[]) : undefined,
    }),
    (count) => fill(total, counted(count, 'fault')),
    showTest,
  );
  return {
    element: element('section', '', element('div', 'controls', name, status), total, list.element),
    update({ fileName, checkCount }, isNew) {
      if (fileName !== shownFile) list.clear();
      // Until there are tests, the verdicts come from the background proofs.
      if (isNew || checkCount !== shownCheck) list.reload(fileName !== shownFile);
      shownFile = fileName;
      shownCheck = checkCount;
    },
  };
}
