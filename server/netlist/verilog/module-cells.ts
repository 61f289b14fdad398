import { type CellModel, mappedModel, mostStores, typeOfModel } from '../cell-model';
import { type CellType, clocklessFlop } from '../cell-type';
import type { Module } from '../design';
import { literalOf, type Logic, not, pin, state, substitution, unknown } from '../logic';
import { supplyLevel } from '../power';
import { Unmodelled } from '../state-table';
import { invertedStorage, withFewestStores } from '../store-merging';
import { LoopInModel, modelOfModule } from './folding';
import type { Instantiation } from './syntax';

/**
 * A module that is nothing but a flop acts as one cell, which goes by its instance's name and has
 * faults on its pins alone. The flop may be an `always` block, or two latches on opposite phases.
 */
export function flopOfModule(module: Module): CellType | undefined {
  const stores = module.cells.filter(({ type }) => type.storage);
  const isPlain = module.cells.every(
    ({ type }) =>
      type.origin !== 'library' &&
      (type.storage ||
        (type.pins.length === 2 && (stores.length === 2 || type.origin === 'expression'))),
  );
  const hasPlainPorts = module.ports.every(
    ({ signal, direction }) =>
      supplyLevel(signal.name) !== undefined || (signal.width === 1 && direction !== 'inout'),
  );
  const isOneBit =
    stores.length === 1 ||
    (stores.length === 2 && stores.every(({ type }) => type.storage?.kind === 'latch'));
  if (!isOneBit || !isPlain || !hasPlainPorts || module.instances.length > 0) return undefined;
  const cell = folded(module, 'module');
  if (cell instanceof Unmodelled || cell.storage?.kind !== 'flop') return undefined;
  const showsOnlyState = cell.outputs.every(
    ({ logic, enable }) => !enable && literalOf(logic).base === state,
  );
  return showsOnlyState ? cell : undefined;
}

/**
 * The cell that a library's module is the model of. Else the reason for a black box, or nothing if
 * the module is to be opened up, which it is then warned of.
 */
export function cellOfModule(module: Module): CellType | string | undefined {
  const [port, other] = module.ports.filter(({ signal }) => supplyLevel(signal.name) === undefined);
  // A keeper only holds what a driver left on the bus, so it is taken never to drive.
  const isKeeper =
    !other &&
    port?.direction === 'inout' &&
    port.signal.width === 1 &&
    !module.cells.some(({ type }) => type.isWeak && type.pins.length === 1);
  if (isKeeper) {
    const pins = [{ name: port.signal.name, direction: 'input' } as const];
    return { name: module.name, origin: 'library', pins, outputs: [] };
  }
  const cell = folded(module, 'library');
  if (!(cell instanceof Unmodelled)) return isDead(cell) ? 'a net inside it has no driver' : cell;
  if (cell instanceof LoopInModel) return cell.message;
  const message = `${module.name} cannot be one cell: ${cell.message}. It is read as a module, so the faults and any flops are those inside it.`;
  module.problems.push({ rule: 'library', span: module.nameSpan, message, harmless: true });
  return undefined;
}

/** A model that has lost its `specify` block reads delayed signals that nothing drives. */
const isDead = ({ storage, outputs }: CellType): boolean =>
  [storage?.clock, storage?.next, ...outputs.map(({ logic }) => logic)].includes(unknown);

function folded(module: Module, origin: CellType['origin']): CellType | Unmodelled {
  try {
    const model = modelOfModule(module, origin);
    if (model.stores.length > mostStores)
      return new Unmodelled(`it stores more than ${mostStores} bits`);
    return typeOfModel(withStatesShown(withFewestStores(model)));
  } catch (error) {
    if (error instanceof Unmodelled) return error;
    throw error;
  }
}

/** Inverts each state that the outputs show only inverted, so that a scan load shows as it was loaded. */
function withStatesShown(model: CellModel): CellModel {
  const shown = model.outputs.map(({ logic }) => literalOf(logic));
  const isFlipped = (at: number): boolean => {
    const own = shown.filter(({ base }) => base.kind === 'pin' && base.pin === at);
    return at < 0 && own.length > 0 && own.every(({ inverted }) => inverted);
  };
  if (!model.stores.some((_, index) => isFlipped(~index))) return model;
  const flip = substitution((at): Logic => (isFlipped(at) ? not(pin(at)) : pin(at)));
  const flipped = mappedModel(model, flip);
  return {
    ...flipped,
    stores: flipped.stores.map((own, index) => (isFlipped(~index) ? invertedStorage(own) : own)),
  };
}

const clockedFlop: CellType = {
  name: 'DFF',
  origin: 'module',
  pins: [
    { name: 'CK', direction: 'input' },
    { name: 'Q', direction: 'output' },
    { name: 'D', direction: 'input' },
  ],
  outputs: [{ pin: 1, logic: state }],
  storage: { kind: 'flop', next: pin(2), clock: pin(0) },
};

/** The ISCAS89 netlists use a module `dff` that some of them never define. */
export function conventionalFlop({ type, connections }: Instantiation): CellType | undefined {
  if (type.text.toLowerCase() !== 'dff') return undefined;
  return [clocklessFlop, clockedFlop].find(
    ({ pins }) =>
      pins.length === connections.length &&
      connections.every(({ name }) => !name || pins.some((known) => known.name === name.text)),
  );
}
