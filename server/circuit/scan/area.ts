import type { Circuit } from '../circuit';

/** In gate equivalents: a two-input gate is 1. */
export const gateAreas = { inverter: 0.5, gate: 1, mux: 2.5, latch: 4, flop: 6 };

/** Estimates the area in gate equivalents, without a library. */
export function designArea({ network, storage }: Circuit): number {
  let area = storage.reduce((sum, { kind }) => sum + gateAreas[kind], 0);
  for (let node = 0; node < network.nodeCount; node++) {
    const inputs = network.faninStart[node + 1] - network.faninStart[node];
    area += inputs > 1 ? (inputs * gateAreas.gate) / 2 : network.weight[node] * gateAreas.inverter;
  }
  return area;
}
