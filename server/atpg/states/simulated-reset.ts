import { evaluateNetwork, type Network, piCount, ppiOf, ppoNodes } from '../../circuit/network';
import { X } from '../../netlist/logic';
import type { Fsm } from './fsm';
import { budget, type Search, shortest } from './sequences';
import { WordSimulator } from '../../engines/simulate/word-simulator';

/** The state after each vector in a three-valued simulation that starts with every flop at X. */
export function simulatedStates(network: Network, vectors: readonly string[]): string[] {
  const ppos = ppoNodes(network);
  let state = 'X'.repeat(network.flopCount);
  return vectors.map((vector) => {
    const values = evaluateNetwork(
      network,
      Uint8Array.from(vector + state, (bit) => (bit === 'X' ? X : Number(bit))),
    );
    return (state = Array.from(ppos, (node) => (values[node] === X ? 'X' : values[node])).join(''));
  });
}

/** Finds a shortest sequence after which three-valued simulation leaves no flop at X. */
export function findSimulatedReset(
  network: Network,
  machine: Fsm,
  shouldStop: () => boolean,
): Search {
  const { controls, flopCount, nodeCount, fanin } = network;
  const inputCount = piCount(network);
  const ppos = ppoNodes(network);
  const simulator = new WordSimulator(network);
  // A state has a bit for each flop that is 1, and from bit 16 on for each that is 0.
  const step = (state: number, symbol: number): number => {
    const lane = symbol % 32;
    if (lane === 0) {
      const texts = Array.from(
        { length: Math.min(32, machine.symbolCount - symbol) },
        (_, offset) => machine.inputText(symbol + offset),
      );
      for (let input = 0; input < inputCount; input++)
        simulator.set(
          controls[input],
          texts.reduce((word, text, at) => word | (Number(text[input]) << at), 0),
        );
      for (let flop = 0; flop < flopCount; flop++)
        simulator.set(ppiOf(network, flop), -((state >> flop) & 1), -((state >> (16 + flop)) & 1));
      simulator.run();
    }
    return ppos.reduce((next, node, flop) => {
      const [isOne, isZero] = [
        simulator.lanesAt(node, 1) >> lane,
        simulator.lanesAt(node, 0) >> lane,
      ];
      return next | ((isOne & 1) << flop) | ((isZero & 1) << (16 + flop));
    }, 0);
  };
  const spend = budget(200_000_000, shouldStop);
  const cost = 100 + (nodeCount + fanin.length) / Math.min(32, machine.symbolCount);
  return shortest(
    0,
    machine.symbolCount,
    step,
    (state) => ((state | (state >>> 16)) & 0xffff) === 2 ** flopCount - 1,
    () => spend(cost),
  );
}
