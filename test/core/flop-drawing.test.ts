import { expect, test } from 'vitest';
import { drawGraph, graphFile } from '../../server/base/drawing/graph';
import { loadLayout } from '../../server/service/runtime/assets';
import { flopGraphView } from '../../server/circuit/scan/flop-drawing';
import { analyse } from '../support/analyse';
import { bench, count, s27 } from '../support/circuits';

const partsOf = (drawing, kind) =>
  drawing.children.filter(({ attributes }) => attributes.class.startsWith(kind));

test('s27 with one scanned flop keeps two self-loops, and each flop names its cell', async () => {
  const { circuit } = await analyse(s27);
  const { graph, caption } = flopGraphView(circuit, Uint8Array.of(1, 0, 0));
  const drawing = await drawGraph(graph, loadLayout());
  expect(partsOf(drawing, 'node').map(({ attributes }) => attributes)).toEqual([
    { class: 'node chosen', 'data-cell': 'G5' },
    { class: 'node alarm', 'data-cell': 'G6' },
    { class: 'node alarm', 'data-cell': 'G7' },
  ]);
  expect(partsOf(drawing, 'edge')).toHaveLength(7);
  expect(partsOf(drawing, 'edge alarm')).toHaveLength(2);
  expect(caption).toContain('2 unscanned flops lie only on a self-loop');
});

test('a large graph shows its unbroken cycle, and says what it leaves out', async () => {
  const ring = (name, size) => count(size, (at) => `${name}${at} = DFF(${name}${(at + 1) % size})`);
  const { circuit } = await analyse(bench('', 'a0 b0', ring('a', 500), ring('b', 3)));
  const { graph, caption } = flopGraphView(circuit, new Uint8Array(503).fill(1, 0, 1));
  expect(graph.nodes.map(({ label }) => label)).toEqual(['b0', 'b1', 'b2']);
  expect(graph.edges.map(({ highlight }) => highlight)).toEqual(['alarm', 'alarm', 'alarm']);
  expect(caption).toContain('3 of 503 flops');
  expect(flopGraphView(circuit, new Uint8Array(503)).graph.nodes).toHaveLength(20);
});

test('a graph runs downwards, and its labels stay text in a file', async () => {
  const nodes = [{ label: '<script>' }, { label: 'b' }];
  const edges = [{ from: 0, to: 1, label: 'a&b' }];
  const drawing = await drawGraph({ label: 'pair', nodes, edges }, loadLayout());
  const [upper, lower] = partsOf(drawing, 'node').map(({ children }) => children[0].attributes);
  expect(upper.y + upper.height).toBeLessThan(lower.y);
  expect(graphFile(drawing, 'One. Two.')).toMatch(
    />a&#38;b<.*>&#60;script&#62;<.*>One\.<.*>Two\.</,
  );
});
