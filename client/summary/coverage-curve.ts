import { counted, type RunSummary } from '../../server/fronts/lsp/protocol';
import { element, fill } from '../panel/widgets/dom';
import { shape } from '../panel/widgets/drawing';

const mostPoints = 300;

/** Test coverage against the number of tests. The labels are HTML, so that the plot can stretch. */
export function coverageCurve({
  curve,
  detectable,
  testCount,
  testCoverage,
}: RunSummary): HTMLElement {
  const step = Math.ceil(curve.length / mostPoints);
  const points = curve
    .flatMap((detected, tests) =>
      tests % step === 0 || tests === testCount
        ? [
            `${(100 * tests) / Math.max(1, testCount)},${detectable && 100 - (100 * detected) / detectable}`,
          ]
        : [],
    )
    .join(' ');
  const label = `Test coverage rises to ${testCoverage} over ${counted(testCount, 'test')}`;
  const plot = fill(
    shape('svg', {
      viewBox: '0 0 100 100',
      preserveAspectRatio: 'none',
      role: 'img',
      'aria-label': label,
    }),
    shape('path', { class: 'grid', d: 'M0 0H100M0 50H100M0 100H100' }),
    shape('polygon', { class: 'area', points: `0,100 ${points} 100,100` }),
    shape('polyline', { class: 'line', points }),
  );
  const labels = (className: string, texts: string[]): HTMLElement =>
    element('div', className, ...texts.map((text) => element('span', '', text)));
  return element(
    'div',
    'curve',
    labels('y-axis', ['100%', '50%', '0']),
    plot,
    labels('x-axis', ['0', counted(testCount, 'test')]),
  );
}
