import { readLiberty } from '../../netlist/library/liberty';
import type { Library } from '../../netlist/cell-library';
import type { SourceText } from '../../netlist/source';
import { includePath, readReferenced, stampOf } from './files';

/** `stamps` has the library's own file and each that it includes. */
const known = new Map<string, { stamps: Map<string, string>; content: Library | SourceText }>();

/**
 * A Liberty file, or the text of Verilog cell models. It is read again only once it, or a file that
 * it includes, has changed. `onInclude` is told of each included file, even a missing one.
 */
export function loadLibrary(
  file: string,
  onInclude?: (file: string) => void,
): Library | SourceText {
  const entry = known.get(file);
  if (entry && [...entry.stamps].every(([read, stamp]) => stampOf(read) === stamp)) {
    for (const read of entry.stamps.keys()) if (read !== file) onInclude?.(read);
    return entry.content;
  }
  const stamps = new Map<string, string>();
  const read = (path: string): SourceText => {
    stamps.set(path, stampOf(path));
    return readReferenced(path);
  };
  const source = read(file);
  const content = /\.(s?v|vg|gv)(\.gz)?$/i.test(file)
    ? source
    : readLiberty(source, (name, includingPath) => {
        const included = includePath(name, includingPath);
        onInclude?.(included);
        return read(included);
      });
  known.set(file, { stamps, content });
  return content;
}
