import { svg, type SvgNode } from './svg';

/** A `state` is the output of a flop that nothing drawn can change. A `fold` stands for logic that is not drawn. */
export type Shape =
  'and' | 'or' | 'xor' | 'buffer' | 'box' | 'flop' | 'port' | 'state' | 'fold' | 'fault';

export interface PartPin {
  /** Pins with the same wire are joined. */
  readonly wire: string;
  readonly name?: string;
  /** Only an input pin has this. */
  readonly isSensitised?: boolean;
  /** Only an output pin has these: a mark such as `sa0`, and a line of text. */
  readonly fault?: string;
  readonly note?: string;
}

export interface Part {
  readonly shape: Shape;
  readonly isInverted?: boolean;
  readonly label: string;
  /** The instance and its cell, where the user wrote them. */
  readonly caption?: string;
  readonly type?: string;
  /** The number that a request passes to expand this fold. */
  readonly unfolds?: number;
  readonly inputs: readonly PartPin[];
  readonly outputs: readonly PartPin[];
}

/** A part's size, the heights of its pins on the left and right edge, and its drawing. */
export interface Figure {
  readonly width: number;
  readonly height: number;
  readonly inputHeights: readonly number[];
  readonly outputHeights: readonly number[];
  readonly draw: (valueOf: (wire: string) => string) => SvgNode[];
}

/**
 * The character widths of a name and of small print. Both fonts are monospaced, so no text has to
 * be measured.
 */
const [wide, narrow] = [6.7, 5.5];
const lineHeight = 12;
const valueWidth = 26;
const longestName = 20;
const longestNote = 40;

/** Keeps the end of a hierarchical name, which is its most specific part. */
const shortened = (name: string): string =>
  name.length > longestName ? `…${name.slice(1 - longestName)}` : name;
const text = (kind: string, x: number, y: number, content: string): SvgNode =>
  svg('text', { class: kind, x, y }, content);
const widest = (texts: readonly (string | undefined)[], each: number): number =>
  Math.ceil(each * Math.max(0, ...texts.map((content) => content?.length ?? 0)));

export function figureOf(part: Part): Figure {
  const { shape, inputs, outputs } = part;
  const isTag = ['port', 'state', 'fold', 'fault'].includes(shape);
  const isBox = shape === 'box' || shape === 'flop';
  const label = shortened(part.label);
  const cell = shortened(part.type ?? '');
  const small = [
    part.caption && shortened(part.caption),
    (part.caption || isBox) && cell,
    ...outputs.map(
      ({ note }) => note && (note.length > longestNote ? `${note.slice(0, longestNote)}…` : note),
    ),
  ].filter((line): line is string => Boolean(line));

  const pinNames = (pins: readonly PartPin[]): number =>
    widest(
      pins.map(({ name }) => name),
      narrow,
    );
  const pitch = isBox ? lineHeight : 10;
  const rows = Math.max(pitch * inputs.length, outputs.length > 1 ? 22 * outputs.length : 0);
  const body = isTag
    ? { width: widest([label], wide) + 14, height: 18 }
    : isBox
      ? {
          width: Math.max(28, pinNames(inputs) + pinNames(outputs) + 14),
          height: Math.max(28, rows + 8),
        }
      : {
          width: shape === 'buffer' ? 18 : 30,
          height: shape === 'buffer' ? 20 : Math.max(26, rows + 4),
        };
  const top = isTag ? 4 : lineHeight + 3;
  const left = isTag || isBox ? 0 : 4;
  const spread = (count: number, step: number): number[] =>
    Array.from(
      { length: count },
      (_, index) => top + body.height / 2 + step * (index - (count - 1) / 2),
    );
  const [inputHeights, outputHeights] = [spread(inputs.length, pitch), spread(outputs.length, 22)];
  const nose = left + body.width + (part.isInverted ? 6 : 0);
  // With several outputs, each net's name stands on its own wire.
  const stubNames = outputs.map(({ wire }) => (outputs.length > 1 ? shortened(wire) : ''));
  const stub = outputs.length > 0 ? valueWidth + widest(stubNames, wide) : 0;
  const width = Math.max(nose + stub, widest([label], wide), widest(small, narrow));
  const bottom = top + body.height + (outputs.some(({ fault }) => fault) ? 6 : 0);

  const draw: Figure['draw'] = (valueOf) => [
    svg('title', {}, [part.label, part.caption, part.type].filter(Boolean).join(' · ')),
    ...inputs.flatMap(({ wire, isSensitised }, index) => {
      const y = inputHeights[index];
      const lead = { class: isSensitised ? 'wire sensitised' : 'wire', d: `M0 ${y}h${left + 9}` };
      return isTag || isBox
        ? []
        : svg('path', { ...lead, 'data-net': wire, 'data-value': valueOf(wire) });
    }),
    ...outputs.flatMap(({ wire, fault }, index) => {
      const y = outputHeights[index];
      const net = { 'data-net': wire, 'data-value': valueOf(wire) };
      return [
        svg('path', { class: 'wire stub', d: `M${nose} ${y}H${width}`, ...net }),
        svg('text', { class: 'value', x: nose + 3, y: y - 4, ...net }, valueOf(wire)),
        ...(stubNames[index] ? [text('name', nose + valueWidth, y - 4, stubNames[index])] : []),
        ...(fault ? [text('stuck', nose + 3, y + 12, fault)] : []),
      ];
    }),
    svg('path', { class: 'body', d: outline(shape, left, top, body.width, body.height) }),
    ...(part.isInverted
      ? [svg('circle', { class: 'body', cx: nose - 3, cy: outputHeights[0], r: 3 })]
      : []),
    ...(isBox ? pinLabels() : []),
    isTag
      ? text(shape === 'fault' ? 'stuck' : 'name', 5, top + 13, label)
      : text('name', 0, lineHeight - 2, label),
    ...small.map((line, index) => text('small', 0, bottom + 10 * (index + 1), line)),
  ];
  const pinLabels = (): SvgNode[] => [
    ...inputs.map(({ name }, index) => text('small', 3, inputHeights[index] + 3, name ?? '')),
    ...outputs.map(({ name }, index) =>
      text('small end', body.width - 3, outputHeights[index] + 3, name ?? ''),
    ),
  ];
  return { width, height: bottom + 10 * small.length + 2, inputHeights, outputHeights, draw };
}

/** The distinctive shapes of IEEE 91. */
function outline(shape: Shape, x: number, y: number, width: number, height: number): string {
  const half = height / 2;
  const shield = (from: number, length: number): string =>
    `M${from} ${y}q${0.72 * length} 0 ${length} ${half}q${-0.28 * length} ${half} ${-length} ${half}q9 ${-half} 0 ${-height}z`;
  switch (shape) {
    case 'and':
      return `M${x} ${y}h${width - 13}a13 ${half} 0 0 1 0 ${height}H${x}z`;
    case 'or':
      return shield(x, width);
    case 'xor':
      return `${shield(x + 3, width - 3)}M${x - 2} ${y}q9 ${half} 0 ${height}q9 ${-half} 0 ${-height}`;
    case 'buffer':
      return `M${x} ${y}l${width} ${half}l${-width} ${half}z`;
    case 'port':
      return `M${x} ${y}h${width - 7}l7 ${half}l-7 ${half}H${x}z`;
    case 'flop':
      return `M${x} ${y}h${width}v${height}H${x}zM${x + width / 2 - 4} ${y + height}l4 -5l4 5`;
    default:
      return `M${x} ${y}h${width}v${height}H${x}z`;
  }
}
