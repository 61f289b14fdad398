/** A drawing as plain data. The panel makes elements of it and a file gets its text, so a name never becomes markup. */
export interface SvgNode {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | number | undefined>>;
  readonly children: readonly (SvgNode | string)[];
}

export function svg(
  tag: string,
  attributes: SvgNode['attributes'] = {},
  ...children: SvgNode['children']
): SvgNode {
  return { tag, attributes, children };
}

// XML has no way to write most control characters.
const escaped = (text: string): string =>
  text
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[^\P{Cc}\n]/gu, '�');

function markup(node: SvgNode | string): string {
  if (typeof node === 'string') return escaped(node);
  const attributes = Object.entries(node.attributes).flatMap(([name, value]) =>
    value === undefined ? [] : ` ${name}="${escaped(String(value))}"`,
  );
  return `<${node.tag}${attributes.join('')}>${node.children.map(markup).join('')}</${node.tag}>`;
}

/** Writes a standalone SVG file. `style` takes the place of the panel's style sheet. */
export function svgFile({ attributes, children }: SvgNode, style: string): string {
  const xmlns = 'http://www.w3.org/2000/svg';
  return `${markup({ tag: 'svg', attributes: { xmlns, ...attributes }, children: [svg('style', {}, style), ...children] })}\n`;
}
