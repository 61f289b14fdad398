import type { SvgNode } from '../../../server/fronts/lsp/protocol';
import { fill } from './dom';

export function shape(tag: string, attributes: SvgNode['attributes']): SVGElement {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) made.setAttribute(name, String(value));
  return made;
}

export function drawn({ tag, attributes, children }: SvgNode): SVGElement {
  return fill(
    shape(tag, attributes),
    ...children.map((child) => (typeof child === 'string' ? child : drawn(child))),
  );
}
