import { Module } from '../design';
import type { Library } from '../cell-library';
import { limits } from '../limits';
import { supplyLevel } from '../power';
import { type Problem, problemOf, ReadingError } from '../problem';
import { Draft, type Elaboration } from './draft';
import type { Definition, PortShape } from './instances';
import { LeafCells } from './leaf-cells';
import { verilogName } from './lexer';
import { ModuleBody } from './module-body';
import { cellOfModule, flopOfModule } from './module-cells';
import { type Override, overrideOfDefparam, overridesOf } from './parameters';
import { joinsPorts } from './ports';
import { firstComputedValue } from './registers';
import type { Scope } from './scope';
import { type Instantiation, type Item, type ModuleSyntax, NotNetlist } from './syntax';
import type { UdpSyntax } from './udp';

export interface Elaborated {
  readonly module: Module;
  readonly definition: Definition;
  readonly rtl?: NotNetlist;
  readonly uses: ReadonlySet<Elaborated>;
}

/** A module that only declares its ports. */
function isStub(syntax: ModuleSyntax): boolean {
  const { items, rtl } = syntax;
  return (
    !rtl &&
    items.every(
      (item) =>
        item.kind === 'parameter' ||
        (item.kind === 'declaration' && !item.netType?.startsWith('supply')),
    ) &&
    !joinsPorts(syntax)
  );
}

export const isAnnotation = ({ items, rtl }: ModuleSyntax): boolean =>
  !rtl &&
  items.some(({ kind }) => kind === 'defparam') &&
  items.every(({ kind }) => kind === 'defparam' || kind === 'parameter');

/** Builds each module once for every set of parameter values that it is used with. */
export class Elaborator implements Elaboration {
  readonly mentions: Elaboration['mentions'] = [];
  readonly built = new Map<string, Elaborated>();
  readonly leaves: LeafCells;
  readonly nets: Elaboration['nets'] = new Map();
  expandedBits = 0;
  scopeCount = 0;
  depth = 0;
  private readonly withDefaults = new Map<ModuleSyntax, Elaborated>();
  private readonly started = new Set<ModuleSyntax>();
  private readonly annotations = new Map<string, Override[]>();
  private readonly open: string[] = [];

  constructor(
    private readonly syntaxes: ReadonlyMap<string, ModuleSyntax>,
    udps: readonly UdpSyntax[],
    libraries: readonly Library[],
  ) {
    this.leaves = new LeafCells(udps, libraries);
  }

  /** Builds a module as a root. Throws a `ReadingError` if the design is past a limit. */
  elaborate(syntax: ModuleSyntax): Elaborated {
    return this.build(syntax, this.annotations.get(verilogName(syntax.name.text)) ?? []);
  }

  /** Takes the defparams of a module that has nothing else, which lead down from other roots. */
  annotate(syntax: ModuleSyntax, roots: readonly ModuleSyntax[]): Problem[] {
    const { scope } = this.bodyOf(syntax, [], new Set());
    for (const item of syntax.items) {
      if (item.kind !== 'defparam') continue;
      try {
        const { path, ...rest } = overrideOfDefparam(scope, item);
        const [root, ...below] = path;
        if (!roots.some(({ name }) => verilogName(name.text) === root))
          throw new ReadingError('hierarchy', item.target, `${root} is not a top module.`);
        if (!this.annotations.has(root)) this.annotations.set(root, []);
        this.annotations.get(root)?.push({ ...rest, path: below });
      } catch (error) {
        const isVague = error instanceof NotNetlist;
        scope.module.problems.push(
          problemOf(
            isVague ? new ReadingError('hierarchy', error.span, 'This must be a constant.') : error,
          ),
        );
      }
    }
    return scope.module.problems;
  }

  private bodyOf(
    syntax: ModuleSyntax,
    overrides: readonly Override[],
    uses: Set<Elaborated>,
  ): ModuleBody {
    const draft = new Draft(new Module(syntax.name.text, syntax.name, syntax.span), this);
    return new ModuleBody(syntax, draft, overrides, (instance, scope, defparams) =>
      this.definitionOf(instance, scope, defparams, uses),
    );
  }

  private build(syntax: ModuleSyntax, overrides: readonly Override[]): Elaborated {
    const name = syntax.name.text;
    const plain = overrides.length === 0 ? this.withDefaults.get(syntax) : undefined;
    if (plain) return plain;
    const uses = new Set<Elaborated>();
    const body = this.bodyOf(syntax, overrides, uses);
    const known = this.built.get(body.key);
    if (known) return known;

    const { module, draft } = body.scope;
    if (this.started.has(syntax)) draft.countExpansion(32 + syntax.tokenCount / 2, syntax.name);
    this.started.add(syntax);
    this.open.push(name);
    this.depth++;
    this.nets.set(module, body.build());
    this.depth--;
    this.open.pop();

    const definition = {
      ...moduleDefinition(
        syntax,
        module,
        body.ports,
        body.rtl ?? [...uses].find((inner) => inner.rtl)?.rtl,
      ),
      openInputs: syntax.directives.openInputs,
    };
    const isLeaf = definition.kind !== 'module';
    const computed = body.alwaysBlocks.map((block) => firstComputedValue(block.body)).find(Boolean);
    const rtl =
      body.rtl ??
      (computed && !isLeaf
        ? new NotNetlist(computed, "logic inside an 'always' block")
        : undefined);
    const elaborated = { module, definition, rtl, uses };
    this.built.set(body.key, elaborated);
    if (overrides.length === 0) this.withDefaults.set(syntax, elaborated);
    return elaborated;
  }

  private definitionOf(
    instance: Instantiation,
    scope: Scope,
    defparams: readonly Override[],
    uses: Set<Elaborated>,
  ): Definition {
    const name = instance.type.text;
    const syntax = this.syntaxes.get(name);
    // A library describes a cell better than its simulation model does.
    const leaf =
      !syntax || syntax.isCell || isStub(syntax)
        ? this.leaves.find(instance, scope, syntax)
        : undefined;
    if (leaf || !syntax) return leaf ?? this.leaves.undefinedCell(instance, scope);
    // Inside a generate block a module may use itself, since its parameters can end that.
    if (this.open.includes(name) && !this.isGenerated(name)) {
      const circle = [...this.open.slice(this.open.indexOf(name)), name].join(' → ');
      throw new ReadingError('hierarchy', instance.type, `${name} contains itself: ${circle}.`);
    }
    if (this.depth > limits.nesting) {
      throw new ReadingError(
        'too-large',
        instance.type,
        `Modules nest more than ${limits.nesting} deep.`,
      );
    }
    const used = this.build(syntax, [...overridesOf(instance, syntax, scope), ...defparams]);
    if (used.definition.kind === 'black-box') {
      const reason = isStub(syntax) ? 'its module is empty' : used.definition.reason;
      if (reason) this.leaves.reportBlackBox(instance, scope, reason);
      else this.leaves.undefinedCells.addUse(instance, scope, true);
    } else {
      uses.add(used);
    }
    return used.definition;
  }

  /** Whether a module on the way down from this one has a generate block. */
  private isGenerated(name: string): boolean {
    const generates = ({ kind }: Item): boolean => kind === 'loop' || kind === 'choice';
    const circle = this.open.slice(this.open.lastIndexOf(name));
    return circle.some((member) => this.syntaxes.get(member)?.items.some(generates));
  }
}

function moduleDefinition(
  syntax: ModuleSyntax,
  module: Module,
  ports: readonly PortShape[],
  rtl: NotNetlist | undefined,
): Definition {
  const isSupply = ({ name }: PortShape): boolean => supplyLevel(name) !== undefined;
  const isWhole =
    !rtl && module.problems.every(({ harmless, rule }) => harmless || rule === 'black-box');
  if (
    isWhole &&
    (syntax.isCell || isStub(syntax)) &&
    ports.every((port) => port.direction === 'input' || isSupply(port))
  )
    return { kind: 'physical' };
  if (isStub(syntax) || (syntax.isCell && rtl)) return { kind: 'black-box', ports };
  const cell = !isWhole ? undefined : syntax.isCell ? cellOfModule(module) : flopOfModule(module);
  if (typeof cell === 'string') return { kind: 'black-box', ports, reason: cell };
  if (!cell) return { kind: 'module', ports, module };
  return {
    kind: 'cell',
    cell,
    hasOrder: true,
    ports: ports.map((port) => (isSupply(port) ? { ...port, direction: 'power' } : port)),
  };
}
