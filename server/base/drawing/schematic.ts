import type { ElkExtendedEdge, ElkNode, ElkPoint } from 'elkjs/lib/elk-api';
import { figureOf, type Part } from './gate-symbols';
import { svg, type SvgNode } from './svg';

const layoutOptions = {
  'elk.algorithm': 'layered',
  'elk.direction': 'RIGHT',
  'elk.edgeRouting': 'ORTHOGONAL',
  'elk.padding': '[top=10,left=10,bottom=10,right=10]',
  'elk.spacing.nodeNode': '8',
  'elk.spacing.edgeNode': '6',
  'elk.spacing.edgeEdge': '7',
  'elk.layered.spacing.nodeNodeBetweenLayers': '8',
  'elk.layered.spacing.edgeNodeBetweenLayers': '7',
  'elk.layered.spacing.edgeEdgeBetweenLayers': '7',
  'elk.layered.nodePlacement.strategy': 'NETWORK_SIMPLEX',
};

/** Pairs each input pin with each driver of its wire. */
function connectionsOf(
  parts: readonly Part[],
): { from: string; to: string; wire: string; isSensitised?: boolean }[] {
  const drivers = new Map<string, string[]>();
  parts.forEach(({ outputs }, part) =>
    outputs.forEach(({ wire }, pin) =>
      drivers.set(wire, [...(drivers.get(wire) ?? []), `o${part}.${pin}`]),
    ),
  );
  return parts.flatMap(({ inputs }, part) =>
    inputs.flatMap(({ wire, isSensitised }, pin) =>
      (drivers.get(wire) ?? []).map((from) => ({
        from,
        to: `i${part}.${pin}`,
        wire,
        isSensitised,
      })),
    ),
  );
}

/** Builds the graph that a `Layout` takes. */
export function schematicGraph(parts: readonly Part[]): ElkNode {
  const children = parts
    .map(figureOf)
    .map(({ width, height, inputHeights, outputHeights }, part) => {
      const ports = (
        kind: string,
        x: number,
        side: string,
        heights: readonly number[],
      ): ElkNode[] =>
        heights.map((y, pin) => ({
          id: `${kind}${part}.${pin}`,
          x,
          y,
          width: 0,
          height: 0,
          layoutOptions: { 'elk.port.side': side },
        }));
      return {
        id: `p${part}`,
        width,
        height,
        layoutOptions: { 'elk.portConstraints': 'FIXED_POS' },
        ports: [
          ...ports('i', 0, 'WEST', inputHeights),
          ...ports('o', width, 'EAST', outputHeights),
        ],
      };
    });
  const edges = connectionsOf(parts).map(({ from, to }, index) => ({
    id: `e${index}`,
    sources: [from],
    targets: [to],
  }));
  return { id: 'schematic', layoutOptions, children, edges };
}

const rounded = (value = 0): number => Math.round(10 * value) / 10;

/**
 * Every element of a wire has its name in `data-net` and its value in `data-value`, so that a page
 * can change the values.
 */
export function drawSchematic(
  parts: readonly Part[],
  placed: ElkNode,
  values: ReadonlyMap<string, string> = new Map(),
): SvgNode {
  const valueOf = (wire: string): string => values.get(wire) ?? '';
  const connections = connectionsOf(parts);
  const routes = new Map((placed.edges ?? []).map((edge) => [edge.id, edge]));
  const order = [...connections.keys()].sort(
    (a, b) =>
      Number(connections[a].isSensitised ?? false) - Number(connections[b].isSensitised ?? false),
  );
  const wires = order.flatMap((index) => {
    const { wire, isSensitised } = connections[index];
    const { sections = [], junctionPoints = [] } = routes.get(`e${index}`) as ElkExtendedEdge;
    const net = { 'data-net': wire, 'data-value': valueOf(wire) };
    const point = ({ x, y }: ElkPoint): string => `${rounded(x)} ${rounded(y)}`;
    const d = sections
      .map(
        ({ startPoint, bendPoints = [], endPoint }) =>
          `M${[startPoint, ...bendPoints, endPoint].map(point).join('L')}`,
      )
      .join('');
    return [
      svg('path', { class: isSensitised ? 'wire sensitised' : 'wire', d, ...net }),
      ...junctionPoints.map(({ x, y }) =>
        svg('circle', { class: 'wire joint', cx: rounded(x), cy: rounded(y), r: 1.2, ...net }),
      ),
    ];
  });
  const places = new Map((placed.children ?? []).map((child) => [child.id, child]));
  const figures = parts.map((part, index) => {
    const { x, y } = places.get(`p${index}`) as ElkNode;
    const isFaulty = part.shape === 'fault' || part.outputs.some(({ fault }) => fault);
    const attributes = {
      class: `part ${part.shape}${isFaulty ? ' faulty' : ''}`,
      transform: `translate(${rounded(x)} ${rounded(y)})`,
      'data-unfolds': part.unfolds,
    };
    return svg('g', attributes, ...figureOf(part).draw(valueOf));
  });
  const [width, height] = [Math.ceil(placed.width ?? 0), Math.ceil(placed.height ?? 0)];
  return svg(
    'svg',
    { class: 'schematic', viewBox: `0 0 ${width} ${height}`, width, height },
    ...wires,
    ...figures,
  );
}

/** Adds a background and a caption to a drawing, for a file. */
export function captioned({ attributes, children }: SvgNode, lines: readonly string[]): SvgNode {
  const width = Math.max(
    Number(attributes.width),
    ...lines.map((line) => Math.ceil(6.7 * line.length) + 20),
  );
  const top = Number(attributes.height);
  const height = top + 15 * lines.length + 10;
  return svg(
    'svg',
    { ...attributes, viewBox: `0 0 ${width} ${height}`, width, height },
    svg('rect', { class: 'ground', width, height }),
    ...children,
    ...lines.map((line, index) =>
      svg('text', { class: 'name', x: 10, y: top + 15 * (index + 1) }, line),
    ),
  );
}

const error = ':is([data-value="1/0"], [data-value="0/1"], [data-value="≠"])';

/** In the panel the theme gives the colours. In a file they fall back to dark on white. */
export const schematicStyle = `
.schematic {
  --ink: var(--vscode-foreground, #222);
  --faint: var(--vscode-descriptionForeground, #666);
  --paper: var(--vscode-sideBar-background, #fff);
  --error: var(--vscode-errorForeground, #d1242f);
  font: 11px var(--vscode-editor-font-family, monospace);
}
.schematic .ground { fill: var(--paper); }
.schematic text { fill: var(--ink); }
.schematic .small { fill: var(--faint); font-size: 9px; }
.schematic .end { text-anchor: end; }
.schematic .body { fill: var(--paper); stroke: var(--ink); stroke-width: 1.2; stroke-linejoin: round; }
.schematic .fold .body { stroke: var(--faint); stroke-dasharray: 3 2; }
.schematic .faulty .body { stroke: var(--error); stroke-width: 1.8; }
.schematic .stuck { fill: var(--error); font-weight: bold; }
.schematic .wire { fill: none; stroke: var(--ink); stroke-linejoin: round; }
.schematic .wire[data-value=""] { stroke: color-mix(in srgb, var(--ink) 45%, var(--paper)); }
.schematic .joint { stroke-width: 2.4; }
.schematic .wire${error} { stroke: var(--error); }
.schematic :is(.sensitised, .stub)${error} { stroke-width: 2.6; }
.schematic .value { fill: var(--faint); font-weight: bold; }
.schematic .value[data-value="0"] { fill: var(--vscode-stuckat-valueZero, #0550ae); }
.schematic .value[data-value="1"] { fill: var(--vscode-stuckat-valueOne, #116329); }
.schematic .value${error} { fill: var(--error); }
`;
