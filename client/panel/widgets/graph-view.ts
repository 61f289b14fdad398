import type { SvgNode } from '../../../server/fronts/lsp/protocol';
import { element } from './dom';
import { drawn } from './drawing';
import { send } from './host';

/** Below this the labels cannot be read, so a wider drawing scrolls. */
const smallestScale = 0.75;

/** A drawing of `drawGraph`, fitted to the panel. A node with `data-cell` leads to that cell's source. */
export function graphView(drawing: SvgNode): HTMLElement {
  const graph = drawn(drawing);
  const width = Number(drawing.attributes.width);
  graph.style.width = `clamp(${smallestScale * width}px, 100%, ${width}px)`;
  graph.style.height = 'auto';
  for (const node of graph.querySelectorAll<SVGElement>('[data-cell]')) {
    const name = node.dataset.cell as string;
    const reveal = (): void => send({ kind: 'reveal', target: { kind: 'cell', name } });
    Object.assign(node, { tabIndex: 0, role: 'link', onclick: reveal });
    node.onkeydown = ({ key }) => void (key === 'Enter' && reveal());
  }
  return element('div', { className: 'graph-view', tabIndex: 0 }, graph);
}
