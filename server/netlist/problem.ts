import type { Span } from './source';

/** The rules that reading and flattening can break. `dft/drc/table.ts` describes them. */
export type ReadingRule =
  | 'syntax'
  | 'unknown-gate'
  | 'black-box'
  | 'library'
  | 'bad-connection'
  | 'hierarchy'
  | 'too-large';

export interface Related {
  readonly span: Span;
  readonly message: string;
}

export interface Problem<Rule extends string = ReadingRule> {
  readonly rule: Rule;
  readonly span: Span;
  readonly message: string;
  readonly related?: readonly Related[];
  /**
   * Whether no result depends on this problem, so that a rule that is otherwise an error only
   * warns.
   */
  readonly harmless?: boolean;
}

/** Abandons the statement being read. The reader records the problem and goes on with the next. */
export class ReadingError extends Error {
  readonly problem: Problem;

  constructor(rule: ReadingRule, { start, end }: Span, message: string) {
    super(message);
    this.problem = { rule, span: { start, end }, message };
  }
}

/** The problem in a caught error. Any other error is thrown on, and so is a limit, which ends the reading. */
export function problemOf(error: unknown): Problem {
  if (error instanceof ReadingError && error.problem.rule !== 'too-large') return error.problem;
  throw error;
}
