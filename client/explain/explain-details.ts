import { type AllTests, type Explanation, listed } from '../../server/fronts/lsp/protocol';
import { type Child, element, fill, link } from '../panel/widgets/dom';
import { request } from '../panel/widgets/host';

const mostLiterals = 40;

/** The bits of a cube that matter, by name. */
function conditionText(bits: string, names: readonly string[]): string {
  const literals = [...bits].flatMap((bit, index) => (bit === 'X' ? [] : `${names[index]}=${bit}`));
  const more = literals.length > mostLiterals ? ` and ${literals.length - mostLiterals} more` : '';
  return literals.slice(0, mostLiterals).join(' ') + more || 'any vector';
}

/** The test that was found, and then all tests once they are counted. */
export function testsDetail(
  { test, path, alsoDetects }: Explanation,
  all: AllTests | string,
  bitNames: readonly string[],
): Child[] {
  const facts = [
    ['This test', test && conditionText(test.in + (test.load ?? ''), bitNames)],
    ['Sensitised', listed(path, 12)],
    ['Also detects', listed(alsoDetects, 8)],
  ].flatMap(([label, text]) =>
    text ? [element('dt', 'dim', label), element('dd', '', text)] : [],
  );
  const known = typeof all !== 'string' && all.isKnown ? all : undefined;
  return [
    element(
      'p',
      typeof all === 'string' ? 'dim' : known ? '' : 'notice',
      typeof all === 'string' ? all : all.text,
    ),
    known &&
      element(
        'ul',
        'cubes bits',
        ...known.cubes.map((cube) => element('li', {}, conditionText(cube, bitNames))),
      ),
    known?.hasAllCubes === false && element('p', 'dim', 'More cubes are needed to cover them all.'),
    element('dl', 'facts', ...facts),
  ];
}

/** The table of the engines, for a fault or for the circuit. Without a fault it waits to be asked. */
export function comparisonDetail(fault: string | undefined): HTMLElement {
  const result = element('div', { className: 'comparison', role: 'status' });
  let latest = 0;
  const compare = async (name: string | undefined): Promise<void> => {
    const serial = ++latest;
    fill(result, element('p', 'dim', 'Running every engine…'));
    const answer = await request('stuckat/compare', { fault: name });
    if (serial !== latest) return;
    if (!answer || 'refusal' in answer)
      return void fill(
        result,
        element('p', 'notice', answer?.refusal ?? 'The comparison did not finish.'),
      );
    const rows = answer.table.map((cells, row) =>
      element('tr', {}, ...cells.map((cell) => element(row === 0 ? 'th' : 'td', {}, cell))),
    );
    const caption = element('caption', 'dim', name ?? 'Every class of faults, each searched alone');
    fill(
      result,
      element('table', 'figures', caption, ...rows),
      answer.caveat && element('p', 'dim', answer.caveat),
    );
  };
  if (fault !== undefined) void compare(fault);
  return element(
    'div',
    '',
    result,
    element(
      'p',
      'choices',
      fault !== undefined && link('On this fault', () => void compare(fault)),
      link(
        fault === undefined ? 'Compare the engines on this circuit' : 'On the whole circuit',
        () => void compare(undefined),
      ),
    ),
  );
}
