// Libraries often spend two nodes on one bit: a state and its inverse, or a master and a slave.

import {
  type CellModel,
  logicOfOutput,
  logicOfStorage,
  mappedModel,
  mappedStorage,
  stored,
} from './cell-model';
import type { Storage } from './cell-type';
import {
  and,
  evaluate,
  literalOf,
  type Logic,
  not,
  one,
  or,
  pin,
  pinsOf,
  substitution,
  zero,
} from './logic';
import { areEqual, rederived } from './truth-table';

/** The storage that holds the inverse. */
export function invertedStorage(storage: Storage): Storage {
  return { ...storage, next: not(storage.next), clear: storage.preset, preset: storage.clear };
}

/** The same cell with one store for each bit that its outputs can show. */
export function withFewestStores(given: CellModel): CellModel {
  const model = withoutUnreadStores(given);
  for (const first of model.stores.keys()) {
    for (const second of model.stores.keys()) {
      const merged =
        first === second
          ? undefined
          : (mergedMasterSlave(model, first, second) ?? mergedTwins(model, first, second));
      if (merged) return withFewestStores(merged);
    }
  }
  return model;
}

function withoutUnreadStores(model: CellModel): CellModel {
  const read = new Set(model.outputs.flatMap(logicOfOutput).flatMap(pinsOf));
  for (const at of read)
    if (at < 0)
      for (const other of logicOfStorage(model.stores[~at]).flatMap(pinsOf)) read.add(other);
  const kept = [...model.stores.keys()].filter((index) => read.has(~index));
  if (kept.length === model.stores.length) return model;
  return mappedModel(
    { ...model, stores: kept.map((index) => model.stores[index]) },
    substitution((at) => (at < 0 ? stored(kept.indexOf(~at)) : pin(at))),
  );
}

const haveSameResets = (first: Storage, second: Storage): boolean =>
  areEqual(first.clear ?? zero, second.clear ?? zero) &&
  areEqual(first.preset ?? zero, second.preset ?? zero);

/** The flop that two latches make, if one feeds nothing but the other and they open in turn. */
function mergedMasterSlave(model: CellModel, master: number, slave: number): CellModel | undefined {
  const [first, second] = [model.stores[master], model.stores[slave]];
  const { base, inverted } = literalOf(second.next);
  if (first.kind !== 'latch' || second.kind !== 'latch' || base.kind !== 'pin') return undefined;
  if (base.pin !== ~master || !areEqual(first.clock ?? zero, not(second.clock ?? one)))
    return undefined;
  const taking = inverted ? invertedStorage(first) : first;
  if (!haveSameResets(taking, second)) return undefined;
  const stores = model.stores.with(slave, { ...second, kind: 'flop', next: taking.next });
  const merged = withoutUnreadStores({ ...model, stores });
  return merged.stores.length < stores.length ? merged : undefined;
}

/** Drops a store that always holds what another does, or its inverse. */
function mergedTwins(model: CellModel, kept: number, dropped: number): CellModel | undefined {
  const [first, second] = [model.stores[kept], model.stores[dropped]];
  const inputsOf = ({ next }: Storage): string =>
    pinsOf(next)
      .filter((at) => at >= 0)
      .sort()
      .join();
  // The store that follows its data is kept, and not the one that inverts it.
  const rankOf = ({ next }: Storage): number => Number(evaluate(next, () => 1) === 1);
  if (first.kind !== second.kind || inputsOf(first) !== inputsOf(second)) return undefined;
  if (rankOf(first) < rankOf(second)) return undefined;
  for (const inverts of [false, true]) {
    const copy = inverts ? not(stored(kept)) : stored(kept);
    const assume = substitution((at) => (at === ~dropped ? copy : pin(at)));
    const merged = commonStorage(
      mappedStorage(first, assume),
      mappedStorage(inverts ? invertedStorage(second) : second, assume),
    );
    if (merged) return mappedModel({ ...model, stores: model.stores.with(kept, merged) }, assume);
  }
  return undefined;
}

/** The two may differ only while a clear and a preset are both active, where the result is X. */
function commonStorage(first: Storage, second: Storage): Storage | undefined {
  const [forced, alsoForced] = [first, second].map(({ clear = zero, preset = zero }) =>
    or(clear, preset),
  );
  const taken = ({ kind, next, clock = one }: Storage): Logic =>
    and(next, not(forced), kind === 'latch' ? clock : one);
  if (
    !areEqual(first.clock ?? zero, second.clock ?? zero) ||
    !areEqual(forced, alsoForced) ||
    !areEqual(taken(first), taken(second))
  )
    return undefined;
  if (haveSameResets(first, second)) return first;
  const [clear, preset] = (['clear', 'preset'] as const).map((reset) =>
    rederived(or(first[reset] ?? zero, second[reset] ?? zero)),
  );
  const actsAlone = (own: Logic, other: Logic): boolean => !areEqual(and(own, not(other)), zero);
  return actsAlone(clear, preset) && actsAlone(preset, clear)
    ? { ...first, clear, preset }
    : undefined;
}
