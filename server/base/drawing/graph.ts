import type { ElkExtendedEdge, ElkNode, ElkPoint } from 'elkjs/lib/elk-api';
import type { Layout } from './layout';
import { svg, svgFile, type SvgNode } from './svg';

/** The ways to set a group of nodes and edges apart. Each is a class in `fileStyle` and in the panel's graph.css. */
export type Highlight = 'alarm' | 'chosen' | 'faint';

interface Part {
  /** Lines are split at "\n". */
  readonly label?: string;
  /** Shown on hover. */
  readonly title?: string;
  readonly highlight?: Highlight;
}

export interface GraphNode extends Part {
  /** Further attributes of its element, such as `data-cell`. */
  readonly attributes?: SvgNode['attributes'];
}

export interface GraphEdge extends Part {
  /** Indices of nodes. */
  readonly from: number;
  readonly to: number;
}

export interface Graph {
  /** What a screen reader calls the drawing. */
  readonly label: string;
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
  /** Of two joined nodes, the one listed first goes above. */
  readonly isOrdered?: boolean;
}

const fileStyle = `
.graph { background: #fff; color: #555; font: 11px monospace }
.graph .alarm { color: #c4261d }
.graph .chosen { color: #0b62c4 }
.graph .faint { color: #999 }
.graph text { fill: #111; text-anchor: middle; dominant-baseline: central }
.graph .edge text, .graph polygon { fill: currentColor }
.graph rect, .graph path { fill: none; stroke: currentColor }
.graph .edge rect { fill: #fff; stroke: none }
.graph :is(.alarm, .chosen) :is(rect, path) { stroke-width: 1.75 }
.graph .node.chosen rect { fill: currentColor; fill-opacity: 0.2 }
.graph .caption { text-anchor: start }
.graph .faint path { stroke-dasharray: 3 2 }
`;

// The character width of the 11-pixel monospaced font.
const characterWidth = 6.7;
const lineHeight = 13;
const arrowLength = 6;
const cornerRadius = 6;

const rounded = (value: number): number => Math.round(value * 10) / 10;
const pointText = ({ x, y }: ElkPoint): string => `${rounded(x)},${rounded(y)}`;
const distance = (from: ElkPoint, to: ElkPoint): number => Math.hypot(to.x - from.x, to.y - from.y);

function towards(from: ElkPoint, to: ElkPoint, length: number): ElkPoint {
  const share = length / (distance(from, to) || 1);
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
}

function sizeOf(label: string, margin: number): { width: number; height: number } {
  const lines = label.split('\n');
  const longest = Math.max(...lines.map(({ length }) => length));
  return {
    width: Math.ceil(longest * characterWidth) + 3 * margin,
    height: lines.length * lineHeight + 2 * margin,
  };
}

function box(
  { x = 0, y = 0, width = 0, height = 0 }: Pick<ElkNode, 'x' | 'y' | 'width' | 'height'>,
  label = '',
): SvgNode[] {
  const lines = label.split('\n');
  const top = y + (height - (lines.length - 1) * lineHeight) / 2;
  return [
    svg('rect', { x: rounded(x), y: rounded(y), width, height, rx: 4 }),
    ...lines.map((line, index) =>
      svg('text', { x: rounded(x + width / 2), y: rounded(top + index * lineHeight) }, line),
    ),
  ];
}

function arrow({ sections = [] }: ElkExtendedEdge): SvgNode[] {
  const points = sections.flatMap(({ startPoint, bendPoints = [], endPoint }) => [
    startPoint,
    ...bendPoints,
    endPoint,
  ]);
  const tip = points[points.length - 1];
  const base = towards(tip, points[points.length - 2], arrowLength);
  const corners = points.slice(1, -1).map((corner, index) => {
    const [entry, exit] = [points[index], points[index + 2]].map((end) =>
      towards(corner, end, Math.min(cornerRadius, distance(corner, end) / 2)),
    );
    return `L${pointText(entry)}Q${pointText(corner)} ${pointText(exit)}`;
  });
  const barbs = [0.55, -0.55].map((side) => ({
    x: base.x + side * (tip.y - base.y),
    y: base.y - side * (tip.x - base.x),
  }));
  return [
    svg('path', { d: `M${pointText(points[0])}${corners.join('')}L${pointText(base)}` }),
    svg('polygon', { points: [tip, ...barbs].map(pointText).join(' ') }),
  ];
}

function group(kind: string, part: GraphNode, shapes: SvgNode[]): SvgNode {
  const { highlight, title, attributes } = part;
  return svg(
    'g',
    { class: highlight ? `${kind} ${highlight}` : kind, ...attributes },
    ...(title ? [svg('title', {}, title)] : []),
    ...shapes,
  );
}

/** Lays a directed graph out downwards, for a narrow panel. Past a hundred edges or so it is neither quick nor readable. */
export async function drawGraph(graph: Graph, layout: Layout): Promise<SvgNode> {
  const { label, nodes, edges, isOrdered } = graph;
  const placed = await layout({
    id: 'graph',
    layoutOptions: {
      'elk.algorithm': 'layered',
      'elk.direction': 'DOWN',
      'elk.aspectRatio': '0.8',
      'elk.padding': '[top=4,left=4,bottom=4,right=4]',
      'elk.spacing.nodeNode': '14',
      'elk.spacing.edgeEdge': '7',
      'elk.spacing.edgeNode': '9',
      'elk.spacing.nodeSelfLoop': '12',
      'elk.spacing.componentComponent': '16',
      'elk.layered.spacing.nodeNodeBetweenLayers': edges.some((edge) => edge.label) ? '12' : '22',
      'elk.layered.spacing.edgeNodeBetweenLayers': '12',
      'elk.layered.spacing.edgeEdgeBetweenLayers': '7',
      'elk.layered.cycleBreaking.strategy': isOrdered ? 'MODEL_ORDER' : 'GREEDY',
      'elk.layered.nodePlacement.strategy': 'NETWORK_SIMPLEX',
    },
    children: nodes.map((node, index) => {
      const { width, height } = sizeOf(node.label ?? '', 5);
      // A node is wide enough for its arrowheads to stand side by side.
      const degree = edges.filter(({ from, to }) => (from === index) !== (to === index)).length;
      return { id: `n${index}`, width: Math.max(width, 5 * (degree + 2)), height };
    }),
    edges: edges.map(({ from, to, label: text }, index) => ({
      id: `e${index}`,
      sources: [`n${from}`],
      targets: [`n${to}`],
      labels: text
        ? [
            {
              text,
              ...sizeOf(text, 1),
              layoutOptions: { 'elk.edgeLabels.inline': String(from !== to) },
            },
          ]
        : [],
    })),
  });
  const [width, height] = [placed.width, placed.height].map((size) => Math.ceil(size ?? 0));
  return svg(
    'svg',
    {
      class: 'graph',
      viewBox: `0 0 ${width} ${height}`,
      width,
      height,
      role: 'group',
      'aria-label': label,
    },
    ...(placed.edges ?? []).map((route, index) =>
      group('edge', edges[index], [
        ...arrow(route),
        ...(route.labels ?? []).flatMap((place) => box(place, place.text)),
      ]),
    ),
    ...(placed.children ?? []).map((place, index) =>
      group('node', nodes[index], box(place, nodes[index].label)),
    ),
  );
}

/** Writes a drawing as an SVG file. The caption goes beneath it, one sentence to a line. */
export function graphFile({ attributes, children }: SvgNode, caption: string): string {
  const lines = caption.split(/(?<=\.) /);
  const size = sizeOf(lines.join('\n'), 5);
  const top = Number(attributes.height);
  const [width, height] = [Math.max(Number(attributes.width), size.width), top + size.height];
  const texts = lines.map((line, index) =>
    svg('text', { class: 'caption', x: 4, y: top + (index + 1) * lineHeight }, line),
  );
  const sized = { ...attributes, viewBox: `0 0 ${width} ${height}`, width, height };
  return svgFile(svg('svg', sized, ...children, ...texts), fileStyle);
}
