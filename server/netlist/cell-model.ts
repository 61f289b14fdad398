// A cell as a library describes it, with any number of stored bits, and the way to its type.

import type { CellOutput, CellType, PinType, Storage } from './cell-type';
import { type Logic, pin, pinsOf, state, substitution } from './logic';

export interface CellModel extends Omit<CellType, 'storage' | 'parts' | 'part'> {
  /** Logic reads each of these as `stored(index)`. */
  readonly stores: readonly Storage[];
}

export const stored = (index: number): Logic => pin(~index);

/** More stored bits than this make a memory, which is left to be a black box. */
export const mostStores = 128;

export const logicOfStorage = ({ next, clock, clear, preset }: Storage): Logic[] =>
  [next, clock, clear, preset].filter((logic) => logic !== undefined);

export const logicOfOutput = ({ logic, enable }: CellOutput): Logic[] =>
  enable ? [logic, enable] : [logic];

export function mappedStorage(storage: Storage, map: (logic: Logic) => Logic): Storage {
  const { kind, next, clock, clear, preset } = storage;
  return {
    kind,
    next: map(next),
    clock: clock && map(clock),
    clear: clear && map(clear),
    preset: preset && map(preset),
  };
}

export function mappedModel(model: CellModel, map: (logic: Logic) => Logic): CellModel {
  return {
    ...model,
    outputs: model.outputs.map(({ pin: index, logic, enable }) => ({
      pin: index,
      logic: map(logic),
      enable: enable && map(enable),
    })),
    stores: model.stores.map((storage) => mappedStorage(storage, map)),
  };
}

export function typeOfModel(model: CellModel): CellType {
  if (model.stores.length > 1) return splitIntoBits(model);
  const { stores, ...type } = mappedModel(
    model,
    substitution((index) => (index < 0 ? state : pin(index))),
  );
  return { ...type, storage: stores[0] };
}

/**
 * Makes a part of each stored bit, with the pins that it alone uses. A last part takes the other
 * pins and hands the shared ones on, so that a fault on a shared pin reaches every bit.
 */
function splitIntoBits({ stores, outputs, scanMarks, area, ...common }: CellModel): CellType {
  const { pins } = common;
  const parts: CellType[] = [];
  const whole: CellType = { ...common, area, outputs: [], parts };
  const sharing = stores.length;
  const readBy = (logics: readonly Logic[]): number[] => [...new Set(logics.flatMap(pinsOf))];
  const ownerOf = (output: CellOutput): number => {
    const bits = readBy(logicOfOutput(output)).flatMap((at) => (at < 0 ? ~at : []));
    return bits.length > 0 ? Math.max(...bits) : sharing;
  };
  const owned = [...Array(sharing + 1).keys()].map((part) =>
    outputs.filter((output) => ownerOf(output) === part),
  );
  const reads = owned.map((own, part) =>
    readBy([...(stores[part] ? logicOfStorage(stores[part]) : []), ...own.flatMap(logicOfOutput)]),
  );
  const readersOf = (at: number): number[] =>
    [...reads.keys()].filter((part) => part !== ~at && reads[part].includes(at));
  const inputs = [...pins.keys()].filter((at) => pins[at].direction === 'input');
  const holderOf = (at: number): number =>
    at < 0 ? ~at : readersOf(at).length === 1 ? readersOf(at)[0] : sharing;

  owned.forEach((own, index) => {
    const [partPins, wires]: [PinType[], number[]] = [[], []];
    const add = (type: PinType, wire: number): number =>
      partPins.push(type) && wires.push(wire) - 1;
    // The wires inside the cell are numbered after its pins, one for each pin and each stored bit.
    const addInner = (at: number, direction: PinType['direction']): number =>
      add(
        { name: pins[at]?.name ?? `IQ${~at}`, direction, isInner: true },
        pins.length + (at < 0 ? pins.length + ~at : at),
      );
    const held = inputs.filter((at) => holderOf(at) === index);
    const local = new Map(held.map((at) => [at, add(pins[at], at)]));
    for (const at of reads[index]) if (holderOf(at) !== index) local.set(at, addInner(at, 'input'));
    const map = substitution((at) => (at === ~index ? state : pin(local.get(at) as number)));
    const handedOn = [...held, ~index].filter((at) => readersOf(at).some((part) => part !== index));
    const partOutputs = [
      ...own.map(({ pin: at, logic, enable }) => ({
        pin: add(pins[at], at),
        logic: map(logic),
        enable: enable && map(enable),
      })),
      ...handedOn.map((at) => ({ pin: addInner(at, 'output'), logic: map(pin(at)) })),
    ];
    if (partPins.length === 0) return;
    const storage = stores[index] && mappedStorage(stores[index], map);
    parts.push({
      ...common,
      pins: partPins,
      outputs: partOutputs,
      storage,
      scanMarks,
      isScanCell: storage?.kind === 'flop' && common.isScanCell,
      area: index === 0 ? area : undefined,
      part: { whole, index, wires },
    });
  });
  return whole;
}
