import fs from 'node:fs';
import { readLiberty } from '../../netlist/library/liberty';
import type { Library } from '../../netlist/cell-library';
import type { SourceText } from '../../netlist/source';
import { readReferenced } from './files';

const known = new Map<string, { stamp: string; content: Library | SourceText }>();

/** A Liberty file, or the text of Verilog cell models. It is read again only once it has changed. */
export function loadLibrary(file: string): Library | SourceText {
  const stamp = stampOf(file);
  let entry = known.get(file);
  if (!entry || entry.stamp !== stamp) {
    const source = readReferenced(file);
    entry = { stamp, content: /\.(s?v|vg|gv)(\.gz)?$/i.test(file) ? source : readLiberty(source) };
    known.set(file, entry);
  }
  return entry.content;
}

export function stampOf(file: string): string {
  try {
    const { size, mtimeMs } = fs.statSync(file);
    return `${size} ${mtimeMs}`;
  } catch {
    return 'missing';
  }
}
