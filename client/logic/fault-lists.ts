import { counted, listed, type ListMethod } from '../../server/fronts/lsp/protocol';
import { element, fill, select } from '../panel/widgets/dom';
import { asker, dim, field, netLink } from './logic-parts';

/** The faults that change each net under the last of some vectors. `marked` is a fault to set apart. */
export function faultLists(vectors: readonly string[], marked?: string): HTMLElement {
  const status = element('div', { role: 'status' });
  const body = element('div');
  const named = (name: string, className: string, title: string): HTMLElement =>
    element(name === marked ? 'mark' : 'span', { className, title }, name);
  const ask = asker('stuckat/faultLists', status, (answer) => {
    if (!answer) return void fill(body);
    const { nets, netCount, detected } = answer;
    const rows = nets.flatMap(({ net, value, count, faults, unknown, masked }) => {
      const more = count - faults.length - unknown.length - masked.length;
      return [
        element('dt', 'bits', netLink(net), `=${value}`),
        element(
          'dd',
          '',
          ...faults.map((name) => named(name, '', 'Gives this net the other value')),
          ...unknown.map((name) => named(name, 'unknown', 'Changes this net to or from X')),
          ...masked.map((name) =>
            named(name, 'masked', 'Changes an input of this gate, but not its output'),
          ),
          more > 0 && element('span', 'dim', `and ${more} more`),
        ),
      ];
    });
    fill(
      body,
      element(
        'p',
        '',
        `Detects ${counted(detected.length, 'fault')}${detected.length > 0 ? `: ${listed(detected, 8)}` : ''}.`,
      ),
      nets.some(({ unknown }) => unknown.length > 0) && dim('? marks a change to or from X.'),
      nets.some(({ masked }) => masked.length > 0) &&
        dim('A fault that is struck out gets into the gate, but not through it.'),
      element('dl', 'facts fault-lists', ...rows),
      netCount > nets.length &&
        dim(`The first ${nets.length} of ${counted(netCount, 'net')}. Type a name to see others.`),
    );
  });
  const refresh = (): void =>
    void ask({
      vectors,
      method: (method.value || 'deductive') as ListMethod,
      filter: filter.value.trim(),
    });
  const filter = field('Nets', 'Filter nets', refresh);
  const method = select(
    'Fault simulator',
    [
      ['deductive', 'Deductive'],
      ['concurrent', 'Concurrent'],
    ],
    refresh,
  );
  refresh();
  return element('div', '', element('div', 'controls', filter, method), status, body);
}
