import type { Circuit } from './circuit';
import type { Module } from '../netlist/design';

/**
 * Returns a test for whether a pin has its own piece of text. A bus or a multi-bit operand shares
 * its text among several pins.
 */
export function pinsAreEditable({ wiring }: Circuit): (terminal: number) => boolean {
  const shared = new Map<Module, Set<number>>();
  return (terminal) => {
    const { scope } = wiring.hierarchy.cellAt(terminal);
    const { pinStart, pinNet } = scope.module;
    if (!shared.has(scope.module)) {
      const seen = new Set<number>();
      shared.set(
        scope.module,
        new Set(pinStart.filter((start) => seen.has(start) || !seen.add(start))),
      );
    }
    const pin = terminal - scope.pinBase;
    return pinNet[pin] >= 0 && !shared.get(scope.module)?.has(pinStart[pin]);
  };
}
