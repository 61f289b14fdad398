import type { Circuit } from '../circuit';

export interface Cycle {
  readonly load?: string;
  readonly in: string;
  readonly out: string;
  readonly unload?: string;
}

export interface SignalNames {
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly scanCells: readonly string[];
}

export function signalNamesOf(
  { inputs, outputs, flops, wiring }: Circuit,
  scanned?: Uint8Array,
): SignalNames {
  return {
    inputs: inputs.map(({ name }) => name),
    outputs: outputs.map(({ name }) => name),
    scanCells: flops.flatMap((flop, index) =>
      scanned?.[index] === 0 ? [] : wiring.cellName(flop),
    ),
  };
}

const decoder = new TextDecoder();

const characterCodes = [...'01X'].map((character) => character.charCodeAt(0));

export function bitText(values: Uint8Array): string {
  const codes = new Uint8Array(values.length);
  for (let index = 0; index < values.length; index++) codes[index] = characterCodes[values[index]];
  return decoder.decode(codes);
}
