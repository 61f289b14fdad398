import { counted, listed } from '../../base/wording';
import { isConstant } from '../cell-type';
import type { Module } from '../design';
import { supplyLevel } from '../power';
import { widthOf } from './expressions';
import type { Definition } from './instances';
import type { Scope } from './scope';
import type { Instantiation, Name } from './syntax';

interface UndefinedType {
  readonly name: string;
  /** It has only one-bit pins with capitals for names, as standard cells do. */
  readonly looksLikeGate: boolean;
  /** It has a model, but one that is not made of gates. */
  readonly isBehavioural: boolean;
  readonly hasBus: boolean;
  readonly hasNamedPins: boolean;
  /** The first use in each module. */
  readonly uses: Map<Module, Name>;
  count: number;
}

const physicalName = /fill|decap|tap|endcap|antenna|diode/i;
const physicalKitCell = /^sky130_\w+__(fill|decap|tap|diode)|^(ANTENNA|DIODE)/;
const kitCell = /^(sky130_fd_sc|gf180mcu_fd_sc|sg13g2_[a-z]|GTECH_|\$)/;
const mostListed = 12;
const mostMarked = 5;

/** The types that nothing usable defines. Each is a physical cell, a macro, or a cell of a missing library. */
export class UndefinedCells {
  readonly types = new Map<string, UndefinedType>();

  add(instance: Instantiation, scope: Scope): Definition {
    const { type, connections } = instance;
    const name = type.text;
    // A cell with at most one signal pin can pass nothing on, so it is physical.
    const signalPins = connections.filter(
      (pin) => pin.value && supplyLevel(pin.name?.text ?? '') === undefined,
    ).length;
    if (
      signalPins === 0 ||
      physicalKitCell.test(name) ||
      (signalPins === 1 && physicalName.test(name))
    )
      return { kind: 'physical' };
    this.addUse(instance, scope, false);
    return { kind: 'black-box', ports: [] };
  }

  addUse(instance: Instantiation, scope: Scope, isBehavioural: boolean): void {
    const { type, connections } = instance;
    const name = type.text;
    let entry = this.types.get(name);
    if (!entry) {
      const hasBus =
        !instance.range &&
        connections.some(
          ({ value }) => value && value.kind !== 'number' && widthOf(scope, value) > 1,
        );
      const looksLikeGate =
        !hasBus && connections.every((pin) => !/[a-z]/.test(pin.name?.text ?? 'positional'));
      const hasNamedPins = connections[0]?.name !== undefined;
      entry = {
        name,
        isBehavioural,
        hasBus,
        hasNamedPins,
        looksLikeGate,
        uses: new Map(),
        count: 0,
      };
      this.types.set(name, entry);
    }
    entry.count++;
    if (!entry.uses.has(scope.module)) entry.uses.set(scope.module, type);
  }

  /**
   * An undefined type is a macro if it has a bus, or has named pins and stands among known cells
   * that outnumber such types. Otherwise a library is missing or a name is mistyped, and going on would mislead.
   */
  report(modules: readonly Module[], hasBrokenLibrary: boolean): void {
    const used = [...this.types.values()].flatMap((type) => {
      const module = modules.find((candidate) => type.uses.has(candidate));
      return module ? { ...type, module, span: type.uses.get(module) as Name } : [];
    });
    const knownCells = modules.reduce(
      (sum, { cells }) =>
        sum + cells.filter(({ type }) => type.origin !== 'unknown' && !isConstant(type)).length,
      0,
    );
    const countOf = (types: readonly UndefinedType[]): number =>
      types.reduce((sum, { count }) => sum + count, 0);
    const lacksLibrary = knownCells < countOf(used.filter(({ hasBus }) => !hasBus));
    // Where the library is missing, a type with a bus is as likely to be one of its cells.
    const isMissing = ({ name, hasBus, hasNamedPins, isBehavioural }: UndefinedType): boolean =>
      lacksLibrary || (!isBehavioural && (kitCell.test(name) || (!hasBus && !hasNamedPins)));
    const subjectOf = ({ name, count, isBehavioural }: UndefinedType): string =>
      isBehavioural
        ? `${name} cannot be modelled: its model is behavioural.`
        : `${name}${count > 1 ? ` (${counted(count, 'instance')})` : ''} is neither a gate, a module nor a library cell.`;
    for (const type of used.filter((candidate) => !isMissing(candidate))) {
      const message = `${subjectOf(type)} It is a black box, whose outputs are X.`;
      type.module.problems.push({ rule: 'black-box', span: type.span, message });
    }
    const missing = used.filter(isMissing);
    const [first, ...others] = missing;
    // The cells are probably in the library that could not be read, which has its own error.
    if (!first || hasBrokenLibrary) return;
    const lack = missing.some(({ isBehavioural }) => isBehavioural)
      ? 'have no model of gates or UDPs'
      : 'are neither gates, modules nor library cells';
    const names = listed(
      missing.map(({ name }) => name),
      mostListed,
    );
    first.module.problems.push({
      rule: 'unknown-gate',
      span: first.span,
      message:
        others.length === 0
          ? `${subjectOf(first)} Name its library with --liberty or in stuckat.json, or declare an empty module to make it a black box.`
          : `${counted(missing.length, 'type')} (${counted(countOf(missing), 'instance')}) ${lack}: ${names}. Name their library with --liberty or in stuckat.json, or declare empty modules to make them black boxes.`,
      related: others
        .slice(0, mostMarked)
        .map(({ name, span }) => ({ span, message: `${name} is missing too.` })),
    });
  }
}
