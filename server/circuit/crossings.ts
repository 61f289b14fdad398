import type { ClockPhases } from './clocks';
import type { Draft } from './draft';
import type { StorageCell } from './expansion';
import { Op } from './network';

/**
 * Prevents races between clock domains. A clock whose flops feed another domain gets a control that
 * says whether a test pulses it. While it is pulsed, the other domain captures X from it. This
 * updates `captures`, and returns the control of each such clock.
 */
export function separateClocks(
  draft: Draft,
  phases: ClockPhases,
  clocks: ReadonlySet<number>,
  flops: readonly StorageCell[],
  captures: number[],
): Map<number, number> {
  const pulses = new Map<number, number>();
  if (clocks.size < 2) return pulses;
  const [own, foreign] = [0, 1].map(() => flops.map((): number[] => []));
  for (const clock of clocks) {
    const isClocked = phases.reachedFrom([clock]);
    const isMember = ({ clock: pin }: StorageCell): boolean => isClocked[pin ?? -1] === 1;
    const follows = phases.reachedFrom(flops.filter(isMember).map(({ state }) => state));
    flops.forEach((flop, index) => {
      if (isMember(flop)) own[index].push(clock);
      else if (follows[flop.next]) foreign[index].push(clock);
    });
  }
  // What a flop without a clock captures is unknown already.
  const launching = new Set(foreign.filter((_, index) => own[index].length > 0).flat());
  for (const clock of clocks) if (launching.has(clock)) pulses.set(clock, draft.add(Op.Control));

  const unknown = draft.shared(Op.Unknown);
  const controlsOf = (ports: readonly number[]): number[] =>
    ports.flatMap((clock) => pulses.get(clock) ?? []);
  const blurred = (value: number, when: number): number =>
    draft.add(Op.Xor, [value, draft.add(Op.And, [when, unknown])]);
  flops.forEach((flop, index) => {
    const [mine, others] = [controlsOf(own[index]), controlsOf(foreign[index])];
    if (others.length > 0) captures[index] = blurred(captures[index], draft.add(Op.Or, others));
    if (mine.length === 0) return;
    const kept = own[index].length > 1 ? unknown : flop.state;
    captures[index] = draft.add(Op.Or, [
      draft.add(Op.And, [...mine, captures[index]]),
      draft.add(Op.And, [draft.add(Op.Nand, mine), kept]),
    ]);
  });
  return pulses;
}
