import type { Cover } from './space';
import type { LineTests } from './test-sets';

export interface LineWording {
  readonly derivatives: readonly string[];
  readonly vectors: string;
  readonly faults: readonly { name: string; count: string; tests: string; example?: string }[];
}

/** A sum of terms. `always` stands for the term that has no windows. */
function coverText({ terms, hasAllTerms }: Cover, always: string): string {
  return [...terms.map((term) => term || always), ...(hasAllTerms ? [] : ['…'])].join(' + ');
}

export function lineWording(
  name: string,
  { derivatives, stuck, vectors }: LineTests & { isKnown: true },
): LineWording {
  return {
    vectors,
    derivatives: derivatives.map(
      (set) => `d${set.output}/d${name} = ${coverText(set, String(stuck.length - 1)) || '0'}`,
    ),
    faults: stuck.map((set, value) => ({
      name: `${name} sa${value}`,
      count: set.count,
      tests:
        (coverText(set, 'any vector') || 'untestable') +
        (set.sameAs === undefined ? '' : ` (no test tells it from sa${set.sameAs})`),
      example: set.example,
    })),
  };
}
