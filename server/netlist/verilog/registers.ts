import type { Terminal } from '../design';
import { and, choose, evaluate, type Logic, not, one, or, pinsOf, state, zero } from '../logic';
import { bitsOf, truthOf } from './expressions';
import type { Scope } from './scope';
import { type Always, type Expression, NotNetlist, type Procedure } from './syntax';

/** What a procedure does to one bit: while `when` holds, it takes `value`. */
interface Update {
  readonly target: Terminal;
  readonly when: Logic;
  readonly value: Logic;
}

type Updates = Map<number, Update>;

/** The first assigned value that is more than wiring. Synthesis tools leave no logic in an `always` block. */
export function firstComputedValue(procedure: Procedure | undefined): Expression | undefined {
  const isWiring = (value: Expression): boolean =>
    value.kind === 'concatenation'
      ? value.parts.every(isWiring)
      : value.kind === 'reference' || value.kind === 'number';
  if (procedure?.kind === 'assignment')
    return isWiring(procedure.value) ? undefined : procedure.value;
  const steps =
    procedure?.kind === 'if' ? [procedure.whenTrue, procedure.whenFalse] : procedure?.steps;
  return steps?.map(firstComputedValue).find(Boolean);
}

/** Makes a flop, a latch or plain logic of each bit that an `always` block assigns. */
export function addRegisters(scope: Scope, block: Always): void {
  const blocked = new Set<number>();
  if (block.edges.length > 0) addFlops(scope, block, blocked);
  else addLatches(scope, block, blocked);
  // Updates are worked out from the values before the block, which `=` would make wrong.
  const reread = scope.draft.operands.find(({ net }) => blocked.has(net));
  if (reread)
    throw new NotNetlist(reread, "a variable that is both set with '=' and read in one block");
}

function addLatches(scope: Scope, block: Always, blocked: Set<number>): void {
  for (const { target, when, value } of updatesOf(scope, block.body, blocked).values()) {
    if (when === one) scope.draft.drive(target, { logic: value }, block);
    else
      scope.draft.drive(target, { logic: state }, block, {
        storage: { kind: 'latch', next: value, clock: when },
      });
  }
}

function addFlops(scope: Scope, block: Always, blocked: Set<number>): void {
  const edges = block.edges.map(({ isRising, signal }) => {
    const [level] = bitsOf(scope, signal, 1);
    if (level.kind !== 'pin') throw new NotNetlist(signal, 'an edge of an expression');
    return { isRising, level, net: scope.draft.operands[level.pin].net };
  });

  // Each edge but the clock's must be tested by the outermost `if`s: those are the resets.
  const resets: { condition: Logic; updates: Updates }[] = [];
  let body: Procedure | undefined = block.body;
  while (edges.length > 1) {
    while (body?.kind === 'block' && body.steps.length === 1) body = body.steps[0];
    if (body?.kind !== 'if') throw new NotNetlist(block, 'a block with more than one clock');
    const condition = truthOf(scope, body.condition);
    const nets = pinsOf(condition).map((pin) => scope.draft.operands[pin].net);
    const tested = edges.findIndex(
      ({ net, isRising }) =>
        nets.every((read) => read === net) &&
        evaluate(condition, () => (isRising ? 1 : 0)) === 1 &&
        evaluate(condition, () => (isRising ? 0 : 1)) === 0,
    );
    if (tested < 0) throw new NotNetlist(body.condition, 'a reset that does not match its edge');
    edges.splice(tested, 1);
    resets.push({ condition, updates: updatesOf(scope, body.whenTrue, blocked) });
    body = body.whenFalse;
  }

  const clock = edges[0].isRising ? edges[0].level : not(edges[0].level);
  const clocked = updatesOf(scope, body, blocked);
  const assigned = new Map([...resets.flatMap(({ updates }) => [...updates]), ...clocked]);
  for (const [net, { target }] of assigned) {
    let [clear, preset, noEarlierReset] = [zero, zero, one];
    let enable = clocked.get(net)?.when ?? zero;
    for (const { condition, updates } of resets) {
      const forced = updates.get(net);
      if (forced) {
        const active = and(noEarlierReset, condition, forced.when);
        if (forced.value !== one) clear = or(clear, and(active, not(forced.value)));
        if (forced.value !== zero) preset = or(preset, and(active, forced.value));
      }
      if (forced?.when !== one) enable = and(not(condition), enable);
      noEarlierReset = and(noEarlierReset, not(condition));
    }
    scope.draft.drive(target, { logic: state }, block, {
      storage: {
        kind: 'flop',
        next: choose(enable, clocked.get(net)?.value ?? state, state),
        clock,
        clear: clear === zero ? undefined : clear,
        preset: preset === zero ? undefined : preset,
      },
    });
  }
}

function updatesOf(scope: Scope, procedure: Procedure | undefined, blocked: Set<number>): Updates {
  const updates: Updates = new Map();
  if (procedure?.kind === 'assignment') {
    const targets = scope.terminals(procedure.target, 'drives');
    // A stored bit takes several times the memory of a net.
    scope.draft.countExpansion(3 * (targets.length - 1), procedure);
    const values = bitsOf(scope, procedure.value, targets.length);
    targets.forEach((target, bit) => {
      updates.set(target.net, { target, when: one, value: values[bit] });
      if (procedure.isBlocking) blocked.add(target.net);
    });
  } else if (procedure?.kind === 'block') {
    for (const step of procedure.steps) {
      for (const [net, later] of updatesOf(scope, step, blocked)) {
        updates.set(net, overriding(later, updates.get(net)));
      }
    }
  } else if (procedure) {
    const condition = truthOf(scope, procedure.condition);
    const whenTrue = updatesOf(scope, procedure.whenTrue, blocked);
    const whenFalse = updatesOf(scope, procedure.whenFalse, blocked);
    for (const [net, either] of new Map([...whenFalse, ...whenTrue])) {
      const [high, low] = [whenTrue.get(net), whenFalse.get(net)];
      updates.set(net, {
        target: either.target,
        when: choose(condition, high?.when ?? zero, low?.when ?? zero),
        value: high && low ? choose(condition, high.value, low.value) : either.value,
      });
    }
  }
  return updates;
}

function overriding(later: Update, earlier: Update | undefined): Update {
  if (!earlier) return later;
  return {
    target: earlier.target,
    when: choose(later.when, one, earlier.when),
    value: choose(later.when, later.value, earlier.value),
  };
}
