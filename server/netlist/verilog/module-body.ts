import { gateFunctions, type GateFunction, gateType } from '../cell-type';
import { type Direction, isDrivingInput, netsOf, type Signal } from '../design';
import { limits } from '../limits';
import { one, zero } from '../logic';
import { ReadingError } from '../problem';
import { counted } from '../../base/wording';
import { drivesOf, widthOf } from './expressions';
import { addInstance, addPrimitive, type Definition } from './instances';
import { addRegisters } from './registers';
import type { Scope } from './scope';
import {
  type Assignment,
  type Declaration,
  type Expression,
  type Instantiation,
  type Item,
  type ModuleSyntax,
  type Name,
  NotNetlist,
} from './syntax';
import { withoutCharge } from './primitives';

/** Turns the statements of one module into nets, cells and instances. */
export class ModuleBody {
  rtl: NotNetlist | undefined;
  private readonly directions = new Map<Signal, { direction: Direction; name: Name }>();
  private readonly instanceNames = new Set<string>();

  constructor(
    private readonly syntax: ModuleSyntax,
    private readonly scope: Scope,
    private readonly definitionOf: (instance: Instantiation) => Definition,
  ) {
    this.rtl = syntax.rtl;
  }

  build(): void {
    const { syntax, scope } = this;
    for (const item of syntax.items) {
      if (item.kind === 'declaration') this.attempt(item);
    }
    for (const name of syntax.brokenNames) this.keepBroken(name);
    this.addPorts();
    for (const item of syntax.items) {
      if (item.kind !== 'declaration') this.attempt(item);
    }
    this.joinAliases();
    this.shareCharges();
    for (const { text } of syntax.brokenNames) this.markAsInBrokenStatement(text);
    scope.operands.length = 0;
  }

  private attempt(item: Item): void {
    const { scope } = this;
    if (scope.elaboration.expandedBits > limits.expandedBits) return;
    try {
      scope.operands.length = 0;
      if (item.kind === 'declaration') this.declare(item);
      else if (item.kind === 'assignment') this.assign(item);
      else if (item.kind === 'always') addRegisters(scope, item);
      else if (item.kind === 'instance') this.instantiate(item);
    } catch (error) {
      if (error instanceof NotNetlist) this.rtl ??= error;
      else if (error instanceof ReadingError) scope.module.problems.push(error.problem);
      else throw error;
      if (item.kind === 'assignment') [item.target, item.value].forEach(this.addBrokenNames);
      if (item.kind === 'instance')
        item.connections.forEach(({ value }) => this.addBrokenNames(value));
    }
  }

  /** A declared net keeps its hover, and follows a rename, in a statement that is half typed. */
  private keepBroken(name: Name): void {
    const signal = this.scope.module.signals.get(name.text);
    if (signal) this.scope.mention(name, signal, 'reads');
  }

  private markAsInBrokenStatement(name: string): void {
    const signal = this.scope.module.signals.get(name);
    if (signal) this.scope.module.inBrokenStatements.add(signal);
  }

  private readonly addBrokenNames = (expression: Expression | undefined): void => {
    if (expression?.kind === 'reference') this.syntax.brokenNames.push(expression.name);
    else if (expression?.kind === 'concatenation') expression.parts.forEach(this.addBrokenNames);
    else if (expression?.kind === 'binary') expression.operands.forEach(this.addBrokenNames);
    else if (expression?.kind === 'unary') this.addBrokenNames(expression.operand);
  };

  private report(name: Name, message: string): void {
    this.scope.module.problems.push(new ReadingError('bad-connection', name, message).problem);
  }

  private declare({ direction, netType, isSigned, range, names }: Declaration): void {
    const { scope } = this;
    const bounds = range && scope.bounds(range);
    for (const name of names) {
      const known = scope.module.signals.get(name.text);
      if (!known && bounds) scope.countExpansion(Math.abs(bounds.left - bounds.right), name);
      const signal = known ?? scope.module.addSignal(name.text, name, bounds);
      scope.mention(name, signal, 'declares');
      if (bounds && (bounds.left !== signal.range?.left || bounds.right !== signal.range.right)) {
        this.report(name, `${name.text} is declared twice, with different ranges.`);
      }
      if (direction && (this.directions.get(signal)?.direction ?? direction) !== direction) {
        this.report(name, `${name.text} is declared twice, with different directions.`);
      }
      if (direction) this.directions.set(signal, { direction, name });
      if (netType === 'tri') signal.mayFloat = true;
      if (isSigned) scope.signed.add(signal);
      if (netType && netType !== 'wire') scope.netTypes.set(signal, netType);
      if (netType === 'supply0' || netType === 'supply1') {
        const logic = netType === 'supply1' ? one : zero;
        for (const net of netsOf(signal))
          scope.drive({ net, start: name.start, end: name.end }, { logic }, name);
      }
    }
  }

  private addPorts(): void {
    const { syntax, scope } = this;
    const isWhole = syntax.brokenNames.length === 0;
    const unlisted = new Map(this.directions);
    for (const name of syntax.portNames) {
      const signal = scope.signalNamed(name);
      const declared = unlisted.get(signal);
      if (!syntax.isAnsi) scope.mention(name, signal, 'declares');
      scope.module.ports.push({
        signal,
        direction: declared?.direction ?? 'inout',
        span: declared?.name ?? name,
      });
      if (unlisted.delete(signal) || !isWhole) continue;
      const fault = this.directions.has(signal)
        ? 'is listed twice'
        : 'is declared neither input nor output';
      this.report(name, `The port ${name.text} ${fault}.`);
    }
    for (const [signal, { direction, name }] of unlisted) {
      scope.module.ports.push({ signal, direction, span: name });
      if (isWhole)
        this.report(name, `${name.text} is not in the port list of ${syntax.name.text}.`);
    }
  }

  private assign(assignment: Assignment): void {
    const { scope } = this;
    const { target, value } = assignment;
    const targets = scope.terminals(target, 'drives');
    drivesOf(scope, value, targets.length).forEach((drive, bit) =>
      scope.drive(targets[bit], drive, assignment),
    );
    const isWiring =
      value.kind === 'concatenation' ||
      (value.kind === 'reference' && !scope.parameters.has(value.name.text));
    const width = isWiring ? widthOf(scope, value) : targets.length;
    if (width !== targets.length) {
      const effect =
        width > targets.length ? 'The upper bits are dropped.' : 'The upper bits are 0.';
      const message = `This assigns ${counted(width, 'bit')} to ${counted(targets.length, 'bit')}. ${effect}`;
      scope.module.problems.push({
        ...new ReadingError('bad-connection', value, message).problem,
        harmless: true,
      });
    }
  }

  private instantiate(instance: Instantiation): void {
    if (instance.isPrimitive) return addPrimitive(this.scope, instance);
    const { name } = instance;
    if (name && this.instanceNames.has(name.text))
      this.report(name, `Another instance is already named ${name.text}.`);
    if (name) this.instanceNames.add(name.text);
    addInstance(this.scope, instance, this.definitionOf(instance));
  }

  /** A `trireg` is a latch only behind one switch. Behind several, it is a bus. */
  private shareCharges(): void {
    const { cells, pinNet } = this.scope.module;
    const switches = cells.flatMap((cell, index) =>
      cell.type.switches ? [{ index, net: pinNet[cell.firstPin] }] : [],
    );
    const drivers = new Map<number, number>();
    for (const { net } of switches) drivers.set(net, (drivers.get(net) ?? 0) + 1);
    for (const { index, net } of switches)
      if (drivers.get(net) !== 1)
        cells[index] = { ...cells[index], type: withoutCharge(cells[index].type) };
  }

  /**
   * Layout tools write one wire with two input ports as an assignment. Only one port can drive it.
   */
  private findFeedThroughs(): void {
    const { module, aliases } = this.scope;
    const inputs = new Map(
      module.ports.flatMap(({ signal, direction }, index) =>
        direction === 'input' ? [[signal, index]] : [],
      ),
    );
    for (const { target, source } of aliases) {
      const [follower, leader] = [target, source].map(({ net }) => module.netSignal[net] as Signal);
      const index = inputs.get(follower);
      if (index === undefined || !inputs.has(leader) || follower.width > 1) continue;
      module.ports[index] = { ...module.ports[index], isFollower: true };
      const message = `The inputs ${follower.name} and ${leader.name} are one wire. Tests drive ${leader.name}, and read ${follower.name}.`;
      module.problems.push({
        ...new ReadingError('bad-connection', target, message).problem,
        harmless: true,
      });
    }
  }

  /** A copy onto a net that has another driver stays a buffer, or the value would flow backwards. */
  private joinAliases(): void {
    const { module, aliases } = this.scope;
    if (aliases.length === 0) return;
    this.findFeedThroughs();
    const drivers = new Int32Array(module.netSignal.length);
    for (const { target } of aliases) drivers[target.net]++;
    for (const { type, firstPin } of module.cells) {
      if (type.origin !== 'unknown')
        for (const { pin } of type.outputs) drivers[module.pinNet[firstPin + pin]]++;
    }
    for (const { signal } of module.ports.filter(isDrivingInput)) {
      for (const net of netsOf(signal)) drivers[net]++;
    }
    const buffer = gateType(gateFunctions.get('BUF') as GateFunction, 1);
    for (const { target, source, span } of aliases) {
      if (drivers[target.net] > 1) module.addCell(buffer, '', span, [target, source]);
      else module.joins.push(target.net, source.net);
    }
  }
}
