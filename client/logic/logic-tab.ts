import { element, switcher, type Tab } from '../panel/widgets/dom';
import { asker, showInEditor, type View } from './logic-parts';
import { simulationView } from './simulation-view';
import { hazardsView, loopsView, matrixView, testSetsView } from './structure-views';

/** Simulation, loops, hazards, and the matrix or, in a multi-valued netlist, the test sets. */
export function logicTab(): Tab {
  const simulator = simulationView();
  const simulate = (vectors: readonly string[]): void => {
    simulator.setVectors(vectors);
    strip.show((current = 0));
    refresh();
  };
  const views: [title: string, view: View][] = [
    ['Simulate', simulator],
    ['Loops', loopsView()],
    ['Hazards', hazardsView(simulate)],
    ['Matrix', matrixView()],
    ['Test sets', testSetsView(simulate)],
  ];
  let current = 0;
  const strip = switcher(
    'Logic views',
    views.map(([title, view]) => [title, view.element]),
    (index) => {
      current = index;
      refresh();
    },
  );
  const status = element('div', { role: 'status' });
  const body = element('section', '', strip.element, ...views.map(([, view]) => view.element));
  const root = element('section', 'logic', status, body);

  function refresh(): void {
    showInEditor();
    views[current][1].refresh();
  }

  const describe = asker('stuckat/logic', status, (design) => {
    body.hidden = !design;
    if (!design) return showInEditor();
    simulator.describe(design);
    const unfit = views.findIndex(([title]) => title === (design.radix ? 'Matrix' : 'Test sets'));
    strip.hide([unfit]);
    if (current === unfit) strip.show((current = 0));
    refresh();
  });

  // The editor shows values and loops only while the tab does.
  let wasVisible = false;
  new ResizeObserver(() => {
    if (wasVisible === (wasVisible = root.checkVisibility())) return;
    if (wasVisible) void describe({});
    else showInEditor();
  }).observe(root);
  let shownFile: string | undefined;
  return {
    element: root,
    update({ fileName }, isNew) {
      if (shownFile !== (shownFile = fileName)) simulator.setVectors([]);
      if (isNew && wasVisible) void describe({});
    },
  };
}
