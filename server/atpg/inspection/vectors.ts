import { InputError } from '../../base/errors';
import { membersOf } from '../../base/groups';
import { counted, listed, quoted } from '../../base/wording';
import type { Circuit } from '../../circuit/circuit';
import { Op } from '../../circuit/network';
import { signalNamesOf } from '../../circuit/patterns/signals';
import { type Assignment, longestDelay } from '../../engines/simulate/logic-simulation';
import { X } from '../../netlist/logic';

/** What a user may type. `names` are in the order of a vector's digits, and the first `required` cannot be left out. */
interface Alphabet {
  readonly names: readonly string[];
  readonly required: number;
  readonly digits: string;
  /** Names that have no digit of their own. */
  readonly extras?: readonly string[];
}

/** A digit for each input, or `a=1 bus=0110`. Returns the values by name. */
export function readVector(
  text: string,
  { names, required, digits, extras = [] }: Alphabet,
): Map<string, number> {
  const values = new Map<string, number>();
  const fail = (cause: string): never => {
    throw new InputError(`The vector ${quoted(text)} ${cause}`);
  };
  const assign = (targets: readonly string[], given: string): void =>
    targets.forEach((name, at) => {
      const value = digits.indexOf(given[at].toUpperCase());
      if (value < 0)
        fail(`has ${quoted(given[at])}, but the values are ${listed([...digits], 10)}.`);
      values.set(name, value);
    });
  if (!text.includes('=')) {
    const given = text.replace(/[\s_]/g, '');
    const flops = names.length > required ? `, or ${names.length} with the flops` : '';
    if (given.length !== required && given.length !== names.length)
      fail(
        `has ${counted(given.length, 'value')}, but needs ${required}${flops}: ${listed(names, 8)}.`,
      );
    assign(names.slice(0, given.length), given);
    return values;
  }
  const all = [...new Set([...names, ...extras])];
  const known = new Set(all);
  for (const part of text
    .replace(/\s*=\s*/g, '=')
    .trim()
    .split(/\s+/)) {
    const [, name, given] =
      /^(.+)=([^=]+)$/.exec(part) ?? fail(`has ${quoted(part)} where NAME=VALUE belongs.`);
    const targets = known.has(name) ? [name] : all.filter((bit) => bit.startsWith(`${name}[`));
    if (targets.length === 0) fail(`sets ${quoted(name)}, but only ${listed(all, 8)} can be set.`);
    if (given.length !== targets.length)
      fail(`gives ${name} ${counted(given.length, 'value')}, but it takes ${targets.length}.`);
    assign(targets, given);
  }
  return values;
}

/** Digits go to the inputs and then the flops. A clock port can be given a level by name. */
export function assignmentsOf(circuit: Circuit, texts: readonly string[]): Assignment[] {
  const { network, inputRoles, terminalLine } = circuit;
  const { inputs, scanCells } = signalNamesOf(circuit);
  const names = [...inputs, ...scanCells];
  const controls = new Map(names.map((name, control) => [name, network.controls[control]]));
  const clocks = new Map(
    [...inputRoles].flatMap(([{ name, terminal }, role]) =>
      role === 'clock' && network.op[terminalLine[terminal]] === Op.Unknown
        ? [[name, terminalLine[terminal]] as const]
        : [],
    ),
  );
  const alphabet = { names, required: inputs.length, digits: '01X', extras: [...clocks.keys()] };
  return texts.map((text) => {
    const assignment = new Map<number, number>();
    for (const [name, value] of readVector(text, alphabet))
      for (const node of [controls.get(name), clocks.get(name)])
        if (node !== undefined) assignment.set(node, value);
    return assignment;
  });
}

/**
 * Every gate or cell takes 1, unless one of `2`, `NAND=2` or `n5=3/2` says otherwise: for all, for a
 * type, or for a net, with a time to rise and one to fall. The narrowest counts.
 */
export function delaysOf(circuit: Circuit, texts: readonly string[]): Int32Array {
  const { network, wiring, netNode } = circuit;
  const given = new Map<string, [fall: number, rise: number]>();
  for (const text of texts) {
    const [, name = '', rise, fall = rise] = /^(?:(.+)=)?(\d+)(?:\/(\d+))?$/.exec(text) ?? [];
    if (!(Math.max(Number(rise), Number(fall)) <= longestDelay))
      throw new InputError(
        `The delay ${quoted(text)} must be like 2, NAND=2 or n5=3/2, in whole numbers up to ${longestDelay}.`,
      );
    given.set(name, [Number(fall), Number(rise)]);
  }
  const unused = new Set(given.keys());
  unused.delete('');
  const delays = new Int32Array(2 * network.nodeCount);
  netNode.forEach((node, net) => {
    const [driver] = membersOf(wiring.drivers, net);
    if (driver === undefined || wiring.portAt(driver) || network.op[node] >= Op.Zero) return;
    const { type } = wiring.hierarchy.cellAt(driver).cell;
    const spellings = type.name === 'BUF' ? ['BUFF'] : [];
    const names =
      given.size > 0 ? [wiring.netName(net), type.name, type.name.toLowerCase(), ...spellings] : [];
    for (const name of names) unused.delete(name);
    const own = names.map((name) => given.get(name)).find(Boolean);
    delays.set(own ?? given.get('') ?? [1, 1], 2 * node);
  });
  for (const name of unused)
    throw new InputError(
      `A delay is given for ${quoted(name)}, which is neither a gate's output nor a type of gate here.`,
    );
  return delays;
}

export const valueText = (value: number): string => (value === X ? 'X' : String(value));
