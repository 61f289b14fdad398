// The logic by which drivers of different strengths give a net its value.

import type { CellOutput, CellType } from '../cell-type';
import { and, type Logic, not, one, unknown, xor, zero } from '../logic';
import { levels, type Strength } from './strengths';

/** One driver, or a bus of equal ones, as the cell that combines them reads it. */
export interface Contribution {
  readonly value: Logic;
  readonly enable: Logic;
  readonly strength: Strength;
}

/** Whether a driver with this value is on, as far as its strength goes. */
export const isOnAt = (value: Logic, strength: Strength): Logic =>
  strength[1] === levels.highz ? not(value) : strength[0] === levels.highz ? value : one;

export const anyOf = (terms: readonly Logic[]): Logic => {
  const kept = terms.filter((term) => term !== zero);
  return kept.includes(one)
    ? one
    : kept.length < 2
      ? (kept[0] ?? zero)
      : { kind: 'or', inverted: false, operands: kept };
};
export const both = (first: Logic, second: Logic): Logic =>
  first === zero || second === zero ? zero : and(first, second);

/** The value that the strongest drivers give. Between equals, the net's type decides. */
export function resolved(contributions: readonly Contribution[], winner: Logic): Logic {
  let value = winner === unknown ? unknown : not(winner);
  for (const level of [levels.weak, levels.pull, levels.strong, levels.supply]) {
    const [down, up] = [0, 1].map((side) =>
      anyOf(
        contributions
          .filter(({ strength }) => strength[side] === level)
          .map(({ enable, value: given }) => both(enable, side ? given : not(given))),
      ),
    );
    const notDown = down === zero ? one : not(down);
    if (winner === one) value = anyOf([up, both(notDown, value)]);
    else value = both(anyOf([notDown, both(up, winner)]), anyOf([up, value]));
  }
  return value;
}

export function openDrainType(type: CellType, output: CellOutput, strength: Strength): CellType {
  const logic = strength[1] === levels.highz ? zero : one;
  const enable = and(output.enable ?? one, isOnAt(output.logic, strength));
  const outputs = type.outputs.map((own) => (own === output ? { ...own, logic, enable } : own));
  return { ...type, outputs };
}

/** Under an unknown condition, `e ? d : 1'bz` is x, even where a pull would give the same as `d`. */
export function doubtingType(type: CellType): CellType {
  const outputs = type.outputs.map(({ enable = one, ...output }) => ({
    ...output,
    enable,
    logic: xor(output.logic, and(enable, not(enable))),
  }));
  return { ...type, outputs };
}
