import { netsOf, type Signal } from '../design';
import { problemOf } from '../problem';
import { counted } from '../../base/wording';
import { isConstant, typeOf } from './constant-expressions';
import { declare, setNetType } from './declarations';
import type { Draft } from './draft';
import { checkNesting } from './expression-syntax';
import { drivesOf } from './expressions';
import { blocksOf } from './generate';
import { inline } from './inlining';
import { addInstance, addPrimitive, type Definition, type PortShape } from './instances';
import { verilogName } from './lexer';
import { ModuleNets } from './nets';
import { declareParameters, type Override, overrideOfDefparam } from './parameters';
import { type Directions, portAliasesOf, PortList } from './ports';
import { addRegisters } from './registers';
import { type Resolver, Scope } from './scope';
import { spellingOf } from './spelling';
import {
  type Always,
  type Assignment,
  type Declaration,
  type Expression,
  type InitialValue,
  type Instantiation,
  type Item,
  type ModuleSyntax,
  type Name,
  NotNetlist,
  operandsOf,
  type Reference,
} from './syntax';

/** Turns the statements of one module into nets, cells and instances. */
export class ModuleBody implements Resolver {
  rtl: NotNetlist | undefined;
  ports: readonly PortShape[] = [];
  /** The same for all uses of the module that give the same result. */
  readonly key: string;
  /** The module's own scope, and then its generate blocks. */
  private readonly blocks = new Map<Scope, readonly Item[]>();
  readonly scope: Scope;
  private readonly directions = new Map<Signal, NonNullable<ReturnType<Directions['get']>>>();
  private readonly brokenNames: [Scope, Name][] = [];
  private readonly initialValues: [Scope, InitialValue][] = [];

  constructor(
    private readonly syntax: ModuleSyntax,
    private readonly draft: Draft,
    overrides: readonly Override[],
    private readonly definitionOf: (
      instance: Instantiation,
      scope: Scope,
      defparams: readonly Override[],
    ) => Definition,
  ) {
    this.rtl = syntax.rtl;
    this.scope = new Scope(draft, this);
    this.key = `${syntax.name.text} ${declareParameters(this.scope, syntax.parameters, overrides)}`;
  }

  /** Also those of the generate blocks that exist. */
  get alwaysBlocks(): Always[] {
    return [...this.blocks.values()].flatMap((items) =>
      items.filter((item) => item.kind === 'always'),
    );
  }

  build(): ModuleNets {
    const { syntax, scope, draft } = this;
    for (const name of portAliasesOf(syntax)) draft.portNames.add(name);
    this.open(scope, syntax.items);
    for (const name of syntax.brokenNames) this.keepBroken(name);
    this.addPorts();
    for (const [block, items] of this.blocks) {
      for (const item of items) this.addItem(block, item);
      for (const [name, [{ scope: from, defparam, value }]] of block.pending) {
        const message = `This defparam leads to ${name}, but ${syntax.name.text} has no such instance. Only those that lead down the hierarchy are read.`;
        if (!this.rtl && this.brokenNames.length === 0)
          from.draft.report('hierarchy', defparam ?? value, message);
      }
    }
    this.addUnassignedRegisters();
    this.findFeedThroughs();
    for (const [block, { text }] of this.brokenNames) {
      const signal = block.ownSignal(text) ?? scope.ownSignal(text);
      if (signal) draft.module.inBrokenStatements.add(signal);
    }
    const nets = new ModuleNets(draft);
    draft.operands.length = 0;
    return nets;
  }

  declareImplicitly(scope: Scope, name: Name): Signal {
    const { netType } = this.syntax.directives;
    const signal = scope.addSignal(name);
    if (netType !== 'none') setNetType(scope, signal, netType, name);
    else if (!this.rtl && this.syntax.brokenNames.length === 0)
      this.draft.warn(
        name,
        `${name.text} is not declared, which \`default_nettype none forbids. It is read as a wire.`,
      );
    return signal;
  }

  /** The instances on the way become part of this module. */
  signalAt(scope: Scope, reference: Reference): Signal {
    const { draft } = this;
    const { path = [], name } = reference;
    const steps = scope.stepsOf(reference);
    const follow = (start: string, from: number): Signal | undefined => {
      let spelling = start;
      const whole = [
        start +
          steps
            .slice(from)
            .map((step) => `${step}.`)
            .join(''),
        verilogName(name.text),
      ].join('');
      for (let step = from; step < steps.length && !draft.bySpelling.has(whole); step++) {
        this.addInstanceEarly(spelling, path[step].name);
        spelling += steps[step];
        const instance = draft.module.instances.find((one) => spellingOf(one) === spelling);
        if (instance)
          inline(draft, new Set([instance]), 'an instance that a hierarchical name reaches into');
        spelling += '.';
      }
      return (
        draft.bySpelling.get(whole) ??
        (from === steps.length ? this.scope.ownSignal(name.text) : undefined)
      );
    };
    let signal: Signal | undefined;
    for (let base: Scope | undefined = scope; base && !signal; base = base.outer)
      signal = follow(base.spelling, 0);
    if (path[0].name.text === this.syntax.name.text) signal ??= follow('', 1);
    if (signal) return signal;
    throw new NotNetlist(reference, 'a hierarchical name that is no net of a module below');
  }

  /** Declares the names of a block, and of the blocks that it generates. */
  private open(scope: Scope, items: readonly Item[]): void {
    const { draft } = this;
    this.blocks.set(scope, items);
    for (const item of items) {
      if (item.kind === 'declaration') this.attempt(scope, item, () => this.declare(scope, item));
      else if (item.kind === 'defparam')
        this.attempt(scope, item, () =>
          scope.passDown(this.local(scope, overrideOfDefparam(scope, item))),
        );
    }
    let number = 0;
    for (const item of items) {
      if (item.kind !== 'loop' && item.kind !== 'choice') continue;
      if (scope === this.scope)
        draft.module.fixedText.push({ span: item, construct: 'a generate block' });
      checkNesting(++draft.elaboration.depth, item);
      this.attempt(scope, item, () => {
        for (const [inner, innerItems] of blocksOf(scope, item, ++number)) {
          declareParameters(
            inner,
            innerItems.filter((one) => one.kind === 'parameter'),
            inner.arriving,
          );
          this.open(inner, innerItems);
        }
      });
      draft.elaboration.depth--;
    }
  }

  /** A defparam may start with the name of its own module. */
  private local(scope: Scope, override: Override): Override {
    const { name, items } = this.syntax;
    const [first, ...rest] = override.path;
    const isOwn =
      scope === this.scope &&
      first === verilogName(name.text) &&
      rest.length > 1 &&
      !items.some((item) => item.kind === 'instance' && item.name?.text === name.text);
    return isOwn ? { ...override, path: rest } : override;
  }

  private addItem(scope: Scope, item: Item): void {
    if (this.draft.operands.length > 0) this.draft.operands.length = 0;
    if (item.kind === 'assignment') this.attempt(scope, item, () => this.assign(scope, item));
    else if (item.kind === 'always') this.attempt(scope, item, () => addRegisters(scope, item));
    else if (item.kind === 'instance')
      this.attempt(scope, item, () => this.instantiate(scope, item));
    else if (item.kind === 'initial-value') this.initialValues.push([scope, item]);
  }

  /** A hierarchical name may come before the instance that it leads into. */
  private addInstanceEarly(spelling: string, name: Name): void {
    for (const [scope, items] of this.blocks) {
      if (scope.spelling !== spelling || scope.instances.has(name.text)) continue;
      const item = items.find((one) => one.kind === 'instance' && one.name?.text === name.text);
      if (item?.kind !== 'instance' || item.isPrimitive) continue;
      checkNesting(++this.draft.elaboration.depth, name);
      this.attempt(scope, item, () => this.instantiate(scope, item));
      this.draft.elaboration.depth--;
    }
  }

  private attempt(scope: Scope, item: Item | undefined, action: () => void): void {
    try {
      action();
    } catch (error) {
      if (error instanceof NotNetlist) this.rtl ??= error;
      else scope.module.problems.push(problemOf(error));
      const keep = (expression: Expression | undefined): void => {
        if (expression?.kind === 'reference') this.brokenNames.push([scope, expression.name]);
        else if (expression) operandsOf(expression).forEach(keep);
      };
      if (item?.kind === 'assignment') [item.target, item.value].forEach(keep);
      if (item?.kind === 'instance') item.connections.forEach(({ value }) => keep(value));
    }
  }

  /** A declared net keeps its hover, and follows a rename, in a statement that is half typed. */
  private keepBroken(name: Name): void {
    const signal = this.scope.ownSignal(name.text);
    if (signal) this.scope.mention(name, signal, 'reads');
    this.brokenNames.push([this.scope, name]);
  }

  private declare(scope: Scope, declaration: Declaration): void {
    const { direction, range, names } = declaration;
    const bounds = range && scope.bounds(range);
    for (const name of names) {
      const [signal] = declare(scope, declaration, name, bounds);
      if (!direction) continue;
      if ((this.directions.get(signal)?.direction ?? direction) !== direction)
        this.draft.report(
          'bad-connection',
          name,
          `${name.text} is declared twice, with different directions.`,
        );
      this.directions.set(signal, { direction, name });
    }
  }

  private addPorts(): void {
    const { syntax, scope } = this;
    const list = new PortList(syntax, scope, this.directions);
    for (const name of syntax.portNames) list.addName(name);
    for (const port of syntax.portExpressions ?? [])
      this.attempt(scope, undefined, () => list.addExpression(port));
    list.finish();
    this.ports = list.shapes;
    // A port that is declared without a type has the default one.
    const { netType } = syntax.directives;
    if (netType === 'wire' || netType === 'none') return;
    const typed = new Set(
      syntax.items.flatMap((item) =>
        item.kind === 'declaration' && item.netType ? item.names.map(({ text }) => text) : [],
      ),
    );
    for (const [signal, { name }] of this.directions)
      if (!typed.has(name.text)) setNetType(scope, signal, netType, name);
  }

  private assign(scope: Scope, assignment: Assignment | InitialValue): void {
    const { target, value, strength } = assignment;
    const targets = scope.terminals(target, 'drives');
    drivesOf(scope, value, targets.length).forEach((drive, bit) =>
      this.draft.drive(targets[bit], drive, assignment, { strength }),
    );
    const isWiring =
      value.kind === 'concatenation' || (value.kind === 'reference' && !scope.parameterOf(value));
    if (!isWiring) return;
    const { width, isSigned } = typeOf(scope, value);
    if (width === targets.length || (isSigned && width < targets.length)) return;
    const effect = width > targets.length ? 'The upper bits are dropped.' : 'The upper bits are 0.';
    this.draft.warn(
      value,
      `This assigns ${counted(width, 'bit')} to ${counted(targets.length, 'bit')}. ${effect}`,
    );
  }

  private instantiate(scope: Scope, instance: Instantiation): void {
    if (instance.isPrimitive) return addPrimitive(scope, instance);
    const { name } = instance;
    const earlier = name && scope.instances.get(name.text);
    if (earlier === instance) return;
    if (name && earlier)
      this.draft.report('bad-connection', name, `Another instance is already named ${name.text}.`);
    else if (name) scope.instances.set(name.text, instance);
    addInstance(scope, instance, (defparams) => this.definitionOf(instance, scope, defparams));
  }

  /** A test never relies on a power-up value. But a `reg` that nothing assigns keeps its own for ever. */
  private addUnassignedRegisters(): void {
    if (this.initialValues.length === 0 || this.syntax.hasInitialBlock || this.rtl) return;
    const { module, copies } = this.draft;
    const driven = new Set(copies.map(({ target }) => target.net));
    for (const { type, firstPin } of module.cells)
      for (const { pin } of type.outputs) driven.add(module.pinNet[firstPin + pin]);
    for (const [scope, item] of this.initialValues) {
      const signal =
        item.target.kind === 'reference' ? scope.ownSignal(item.target.name.text) : undefined;
      if (
        signal &&
        netsOf(signal).every((net) => !driven.has(net)) &&
        isConstant(scope, item.value)
      )
        this.attempt(scope, item, () => this.assign(scope, item));
    }
  }

  /**
   * Layout tools write one wire with two input ports as an assignment. Only one port can drive it.
   */
  private findFeedThroughs(): void {
    const { module, copies } = this.draft;
    if (copies.length === 0) return;
    const inputs = new Map(
      module.ports.flatMap(({ signal, direction }, index) =>
        direction === 'input' ? [[signal, index]] : [],
      ),
    );
    for (const { target, source, strength } of copies) {
      const [follower, leader] = [target, source].map(({ net }) => module.netSignal[net] as Signal);
      const index = inputs.get(follower);
      if (index === undefined || !inputs.has(leader) || follower.width > 1) continue;
      if (strength || this.draft.netTypes.has(follower)) continue;
      module.ports[index] = { ...module.ports[index], isFollower: true };
      const message = `The inputs ${follower.name} and ${leader.name} are one wire. Tests drive ${leader.name}, and read ${follower.name}.`;
      this.draft.warn(target, message);
    }
  }
}
