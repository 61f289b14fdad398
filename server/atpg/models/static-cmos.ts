import { Op } from '../../circuit/network';
import { stuckAt, Verdict } from '../../circuit/faults/fault';
import { type ListedFault, listedFaults } from '../../circuit/faults/faults';
import type { Frame } from '../../circuit/network-copy';
import type { ScanView } from '../../circuit/scan/view';
import type { Launch } from '../../circuit/patterns/model-options';
import { Derivation, having, type Reduction, type Target } from './reduction';
import { steadyValues } from './steady-values';
import type { Signal, SwitchNet, SwitchNetwork, Transistor } from './switch-network';
import { TwoCycles } from './two-cycles';

/** The transistors of a stage, with those in series behind them. */
const transistorsOf = ({ transistors }: SwitchNet): Transistor[] => [
  ...new Set(
    transistors.flatMap((transistor) => [
      transistor,
      ...(typeof transistor.source === 'object' ? transistorsOf(transistor.source) : []),
    ]),
  ),
];

/** Memoises a function of signals, so that it is computed once for each stage. */
function byStage<Value>(
  ofNode: (node: number) => Value,
  ofStage: (stage: SwitchNet, of: (signal: Signal) => Value) => Value,
): (signal: Signal) => Value {
  const known = new Map<SwitchNet, Value>();
  const of = (signal: Signal): Value => {
    if (typeof signal !== 'object') return ofNode(signal as number);
    if (!known.has(signal)) known.set(signal, ofStage(signal, of));
    return known.get(signal) as Value;
  };
  return of;
}

/**
 * The transistor fault model for fully complementary CMOS. A good stage never floats, so each fault
 * is a stuck output of its stage under a condition on the good circuit, and the search needs no X.
 */
export function staticCmosModel(
  view: ScanView,
  { nets, all, names }: SwitchNetwork,
  launch: Launch,
  kernel: WebAssembly.Module,
): Reduction {
  const { circuit } = view;
  const derivation = new Derivation(circuit.network);
  const application = new TwoCycles(derivation, view, { launch }, kernel, circuit.flops.length > 0);
  const { isSingle } = application;
  /** Whether the nMOS (1) or pMOS (0) network joins a net to its supply. */
  const conducts = (
    net: SwitchNet,
    onAt: number,
    isOn: (transistor: Transistor) => number,
  ): number =>
    derivation.or(
      ...net.transistors
        .filter((transistor) => transistor.onAt === onAt)
        .map((transistor) =>
          typeof transistor.source === 'object'
            ? derivation.and(isOn(transistor), conducts(transistor.source, onAt, isOn))
            : isOn(transistor),
        ),
    );
  const frameOf = (cycle: number, before?: Frame): [Frame, (signal: Signal) => number] => {
    let copies: Int32Array;
    const valueOf = byStage(
      (node) => copies[node],
      (stage, of) => derivation.gate(Op.Nor, [conducts(stage, 1, ({ gate }) => of(gate))]),
    );
    const held = application.heldIn(cycle);
    const frame = derivation.copy(application.controlsOf(before), (node, copied) => {
      copies = copied;
      return nets.has(node) ? valueOf(nets.get(node) as SwitchNet) : held(node);
    });
    return [frame, valueOf];
  };
  const [first, early] = frameOf(0);
  const [second, late] = frameOf(1, first);
  let steadyNodes: ReadonlyMap<number, number[]>;
  const steady = byStage(
    (node) => steadyNodes.get(node) as number[],
    (stage, of) =>
      [0, 1].map((value) => conducts(stage, value ^ 1, ({ gate, onAt }) => of(gate)[onAt])),
  );
  steadyValues(derivation, [first, second], nets.keys(), (node, known) => {
    steadyNodes = known;
    return nets.has(node) ? steady(nets.get(node) as SwitchNet) : undefined;
  });

  const [zero, one] = [derivation.or(), derivation.and()];
  // The rest of the open transistor's network must stay off through any glitch, or it would change
  // the stored charge.
  const opened = (stage: SwitchNet, open: Transistor): Target => ({
    fault: stuckAt(late(stage), open.onAt),
    condition: derivation.and(
      having(early(stage), open.onAt),
      ~conducts(stage, open.onAt, (other) =>
        other === open ? zero : derivation.and(~steady(other.gate)[other.onAt ^ 1]),
      ),
      ...(isSingle === undefined ? [] : [~isSingle]),
    ),
  });
  // The short must not act in the first cycle, where it could change what is captured.
  const shorted = (stage: SwitchNet, short: Transistor): Target => {
    const pullsDown = (valueOf: (signal: Signal) => number): number =>
      conducts(stage, 1, (other) => (other === short ? one : valueOf(other.gate)));
    const isQuiet =
      isSingle === undefined ? one : derivation.or(isSingle, ~early(stage), ~pullsDown(early));
    return { fault: stuckAt(late(stage), 0), condition: derivation.and(pullsDown(late), isQuiet) };
  };
  const faults = [...all]
    .filter(({ isRead }) => isRead)
    .flatMap((stage) =>
      transistorsOf(stage).flatMap((transistor): (ListedFault & { target?: Target })[] => {
        const [name, { terminal, onAt }] = [names.get(transistor), transistor];
        return [
          { name: `${name} open`, terminal, target: opened(stage, transistor) },
          // Ground wins over a shorted pull-up.
          {
            name: `${name} short`,
            terminal,
            target: onAt ? shorted(stage, transistor) : undefined,
          },
        ];
      }),
    );
  const { targets, ...derived } = derivation.finish(
    application.controls,
    [first, second],
    application.held,
    [faults.map(({ target }) => target)],
  );
  return {
    ...derived,
    options: { model: 'transistor', launch },
    faults: listedFaults(circuit, faults),
    rounds: [{ targets: targets[0], verdict: Verdict.Detected }],
    verdicts: Uint8Array.from(faults, ({ target }) =>
      target ? Verdict.Aborted : Verdict.NoTestInModel,
    ),
    application,
  };
}
