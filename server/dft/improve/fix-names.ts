/** What `--fix` takes. The names stand apart from the fixes, which most commands need not load. */
export const fixNames = [
  'redundancy',
  'test-points',
  'blocking-gates',
  'hazards',
  'partial-reset',
  'resynthesis',
  'transparency',
] as const;
