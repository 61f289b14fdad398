import { performHere } from '../../server/service/in-thread';
import { sourceOf } from './analyse';

/** A text with a self-test in it. The options are those of the design and of the self-test together. */
export async function selfTested(text, options = {}) {
  const { files, topUp, ...made } = await performHere('bist', sourceOf(text, options), {
    patterns: 40,
    ...options,
  });
  return { ...made, verilog: files.v, text: files.bench ?? files.v, topUp: JSON.parse(topUp) };
}

/**
 * Clocks `.bench` text in three values, sharing nothing with the product. Each of `faults` gets a
 * machine of its own after the good one; a value is a pair of bit sets over the machines, [zeros, ones].
 */
export function benchMachines(text, faults = [], powerUp = 'X') {
  const all = (1n << BigInt(faults.length + 1)) - 1n;
  const stuck = new Map();
  faults.forEach((fault, index) => {
    const [site, value] = fault.split(' sa');
    if (!stuck.has(site)) stuck.set(site, [0n, 0n]);
    stuck.get(site)[value] |= 2n << BigInt(index);
  });
  const at = (site, [zeros, ones]) => {
    const [low, high] = stuck.get(site) ?? [0n, 0n];
    return [(zeros & ~high) | low, (ones & ~low) | high];
  };
  const gates = new Map(
    [...text.matchAll(/^(\S+) = (\w+)\((.*)\)/gm)].map(([, name, type, from]) => [
      name,
      { type, from: from.split(', ') },
    ]),
  );
  const flops = [...gates.keys()].filter((name) => gates.get(name).type === 'DFF');
  const and = (a, b) => [a[0] | b[0], a[1] & b[1]];
  const or = (a, b) => [a[0] & b[0], a[1] | b[1]];
  const xor = (a, b) => [(a[0] & b[0]) | (a[1] & b[1]), (a[0] & b[1]) | (a[1] & b[0])];
  // The good machine always starts at X.
  const start = [0, 1].map((value) => (value === powerUp ? all - 1n : 0n));
  let state = new Map(flops.map((name) => [name, start]));
  let known;
  let inputs;
  const read = (name) => gates.get(name).from.map((net) => at(`${net}->${name}`, valueOf(net)));
  function valueOf(name) {
    if (known.has(name)) return known.get(name);
    const { type } = gates.get(name) ?? {};
    let value = state.get(name) ?? [0n, 0n];
    if (name in inputs) value = inputs[name] ? [0n, all] : [all, 0n];
    if (type && type !== 'DFF') {
      value = read(name).reduce(type.startsWith('X') ? xor : type.endsWith('OR') ? or : and);
      if (/^X?N/.test(type)) value = value.toReversed();
    }
    return known.set(name, at(name, value)).get(name);
  }
  const apply = (levels) => ([inputs, known] = [levels, new Map()]);
  return {
    /** Inputs that are not given are X. */
    clock(levels, times = 1) {
      for (let time = 0; time < times; time++) {
        apply(levels);
        state = new Map(flops.map((name) => [name, read(name)[0]]));
      }
      apply(levels);
    },
    /** For each machine, the bits of these nets. */
    bits: (nets) =>
      [undefined, ...faults].map((_, machine) =>
        nets
          .map((net) => valueOf(net).findIndex((set) => (set >> BigInt(machine)) & 1n))
          .map((bit) => (bit < 0 ? 'X' : bit))
          .join(''),
      ),
  };
}
