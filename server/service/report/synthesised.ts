import { Analysis } from '../../circuit/testability/analysis';

const mark = ' (synthesised)';

/** The name that a netlist goes by in messages, where it was made from this file of RTL. */
export const synthesisedPath = (rtlPath: string): string => rtlPath + mark;

export const isSynthesised = ({ design }: Analysis): boolean =>
  design.sources.files[0].path.endsWith(mark);
