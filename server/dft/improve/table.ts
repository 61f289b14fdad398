import { blockingGates } from './blocking-gates';
import type { Fix } from './fix';
import type { fixNames } from './fix-names';
import { hazards } from './hazard-repair';
import { partialReset } from './partial-reset';
import { redundancy } from './redundancy';
import { resynthesis } from './resynthesis';
import { transparency } from './transparency';
import { testPoints } from './test-points';

/** By the name that `--fix` takes. */
export const fixes: Readonly<Record<string, Fix>> = {
  redundancy,
  'test-points': testPoints,
  'blocking-gates': blockingGates,
  hazards,
  'partial-reset': partialReset,
  resynthesis,
  transparency,
} satisfies Record<(typeof fixNames)[number], Fix>;
