import { type CellType, gateFunctions, gateType, outputThenInputs } from '../cell-type';
import { type Logic, not, one, or, pin, state, zero } from '../logic';
import { ReadingError } from '../problem';
import { counted } from '../../base/wording';
import type { Instantiation } from './syntax';

function threeState(name: string, invertsData: boolean, enabledBy: 0 | 1): [string, CellType] {
  const logic = invertsData ? not(pin(1)) : pin(1);
  const outputs = [{ pin: 0, logic, enable: enabledBy ? pin(2) : not(pin(2)) }];
  return [name, { name, origin: 'primitive', pins: outputThenInputs(2), outputs }];
}

function switchType(name: string, switches: readonly number[]): [string, CellType] {
  const enable = or(
    ...switches.map((onAt, index) => (onAt ? pin(2 + index) : not(pin(2 + index)))),
  );
  const pins = outputThenInputs(1 + switches.length);
  return [
    name,
    { name, origin: 'primitive', pins, outputs: [{ pin: 0, logic: pin(1), enable }], switches },
  ];
}

const pullType = (name: string, logic: Logic): CellType => ({
  name,
  origin: 'primitive',
  pins: outputThenInputs(0),
  outputs: [{ pin: 0, logic, enable: zero }],
  isWeak: true,
});

/** By their level. */
export const pullTypes = [pullType('PULLDOWN', zero), pullType('PULLUP', one)];

const threeStateTypes = new Map([
  threeState('BUFIF0', false, 0),
  threeState('BUFIF1', false, 1),
  threeState('NOTIF0', true, 0),
  threeState('NOTIF1', true, 1),
  switchType('PMOS', [0]),
  switchType('NMOS', [1]),
  switchType('CMOS', [1, 0]),
  ...pullTypes.map((type): [string, CellType] => [type.name, type]),
]);

/** The only driver of a `trireg` is a latch, since the net keeps its charge. */
export function chargeLatch(type: CellType): CellType {
  const [{ logic, enable }] = type.outputs;
  if (!enable || (type.origin !== 'primitive' && type.origin !== 'expression')) return type;
  return {
    ...type,
    outputs: [{ pin: 0, logic: state }],
    storage: { kind: 'latch', next: logic, clock: enable },
  };
}

export const isResistive = ({ type }: Instantiation): boolean => type.text.startsWith('r');

/** The type of a primitive, and how many of its terminals are outputs: `buf` may have several. */
export function primitiveOf(instance: Instantiation): { type: CellType; outputCount: number } {
  const name = instance.type.text.slice(Number(isResistive(instance))).toUpperCase();
  const inputCount = instance.connections.length - 1;
  const gate = gateFunctions.get(name);
  const type = gate
    ? gateType(gate, gate.isSingleInput ? 1 : inputCount)
    : threeStateTypes.get(name);
  if (!type) {
    const message = `The primitive '${instance.type.text}' is not modelled: it conducts both ways, and only at times. If the signal goes one way, write nmos or pmos.`;
    throw new ReadingError('unknown-gate', instance.type, message);
  }
  if (gate ? inputCount < 1 : inputCount !== type.pins.length - 1) {
    const message = `'${instance.type.text}' cannot have ${counted(inputCount + 1, 'terminal')}.`;
    throw new ReadingError('bad-connection', instance, message);
  }
  return { type, outputCount: gate?.isSingleInput ? inputCount : 1 };
}
