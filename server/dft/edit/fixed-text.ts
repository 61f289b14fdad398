import type { Design } from '../../netlist/design';
import { refusalAt, type TextEdit } from './editor';

/** Returns a check that refuses edits to text which stands for more than the part that is to change. */
export function fixedTextGuard({ modules, sources }: Design): (edits: readonly TextEdit[]) => void {
  const fixed = modules.flatMap(({ fixedText }) => fixedText);
  return (edits) => {
    for (const { span, construct } of fixed) {
      const isInside = ({ start, end }: TextEdit): boolean =>
        start === end
          ? start > span.start && start < span.end
          : start < span.end && end > span.start;
      if (edits.some(isInside))
        throw refusalAt(
          sources,
          span,
          `This would have to change, and ${construct} cannot be edited. Flatten the design with 'stuckat convert -o flat.v', and work on that.`,
        );
    }
  };
}
