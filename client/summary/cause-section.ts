import { counted, grouped, type RunSummary } from '../../server/fronts/lsp/protocol';
import { type Child, element, link } from '../panel/widgets/dom';
import { send } from '../panel/widgets/host';

/** What makes faults ATPG-untestable, the costliest first. Each cause leads to its place. */
export function causeSection({ causes, causeCount }: RunSummary): Child[] {
  if (causes.length === 0) return [];
  const rows = causes.map(({ title, advice, faults, share, target }, at) =>
    element(
      'li',
      '',
      link(title, () => send({ kind: 'reveal', target }), 'Show it in the netlist'),
      element(
        'span',
        { title: `It costs ${counted(faults, 'fault')}, which is ${share} of test coverage` },
        `${grouped(faults)} · ${share}`,
      ),
      causes.findIndex((other) => other.advice === advice) === at && element('p', 'dim', advice),
    ),
  );
  const rest = causeCount - causes.length;
  return [
    element('h2', '', 'Causes of ATPG-untestable faults'),
    element('ul', 'causes', ...rows),
    rest > 0 && element('p', 'dim', `The JSON export lists ${counted(rest, 'more cause')}.`),
  ];
}
