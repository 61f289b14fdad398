import type { AtpgTask } from '../../atpg/combinational/task';
import { inConeOrder } from '../../atpg/sequential/search/reach';
import type { Monitor } from '../../base/monitor';
import { counted } from '../../base/wording';
import type { Circuit } from '../../circuit/circuit';
import { ppoOf } from '../../circuit/network';
import { Aig } from '../../engines/simulate/aig';
import { SequenceSimulator } from '../../engines/simulate/sequence-simulator';
import { X } from '../../netlist/logic';
import { TrialNetwork } from '../improve/trial-network';
import type { Ring } from './ring';
import { checkTime, clockOnce, Fate, flopsOn, type Session } from './session';
import { contentionRefusal, unknownRefusal } from './unknowns';

/** The time limit is checked after each run of this many cycles. */
const cyclesPerPiece = 62;

/** The inputs of the finished design with B0 and B1 at these levels. No other port may matter. */
function modeVector({ inputs }: Circuit, prefix: string, b0: number, b1: number): Uint8Array {
  const levels = new Map([
    [`${prefix}_b0`, b0],
    [`${prefix}_b1`, b1],
  ]);
  return Uint8Array.from(inputs, ({ name }) => levels.get(name) ?? X);
}

/** Clears and runs the fault-free design. */
function runRing(
  built: Circuit,
  { hardware: { prefix }, clearing, signatureNets, cells }: Ring,
  patterns: number,
  monitor: Monitor,
): Pick<Session, 'signature' | 'notes'> {
  const { network, inputs, flops, wiring } = built;
  const register = flopsOn(built, signatureNets);
  const names = new Set(cells);
  const watched = [
    ...register,
    ...[...flops.keys()].filter((flop) => names.has(wiring.cellName(flops[flop]))),
  ];
  const pattern = new Uint8Array(network.controls.length).fill(X);
  pattern.set(modeVector(built, prefix, 0, 0));
  for (let cycle = 0; cycle < clearing; cycle++) clockOnce(built, pattern);
  pattern.set(modeVector(built, prefix, 1, 1));
  const notes: string[] = [];
  // Brent's cycle detection saves the state at each power of two.
  let [kept, keptAt] = [pattern.slice(), 0];
  for (let cycle = 1; cycle <= patterns; cycle++) {
    const values = clockOnce(built, pattern);
    const unknown = watched.find((flop) => pattern[inputs.length + flop] === X);
    if (unknown !== undefined) throw unknownRefusal(built, values, ppoOf(network, unknown));
    if (network.constraint >= 0 && values[network.constraint] !== 1) throw contentionRefusal(built);
    if (notes.length === 0 && pattern.every((value, at) => value === kept[at]))
      notes.push(
        `The ring repeats itself after ${counted(cycle - keptAt, 'cycle')}, so more of them test nothing new. Try another seed, or a wider signature.`,
      );
    if ((cycle & (cycle - 1)) === 0) [kept, keptAt] = [pattern.slice(), cycle];
    checkTime(monitor);
  }
  const signature = register.reduce(
    (sum, flop, stage) => sum + pattern[inputs.length + flop] * 2 ** stage,
    0,
  );
  return { signature, notes };
}

/** Fault-simulates the finished design, read without scan, from power-up until the signature has been shifted out. */
export function ringSession(
  built: Circuit,
  task: AtpgTask,
  ring: Ring,
  patterns: number,
  kernel: WebAssembly.Module,
  monitor: Monitor,
): Session {
  const good = runRing(built, ring, patterns, monitor);
  const { hardware, clearing, signatureNets } = ring;
  const { outputs, flops } = built;
  const width = signatureNets.length;
  const draft = new TrialNetwork(task.network);
  for (const flop of flopsOn(built, signatureNets)) draft.addOutput(flops[flop].state);
  const { network, moved } = draft.finish();
  const targets = moved(task.targets);
  const aig = new Aig(network, new Uint8Array(flops.length));
  const simulator = new SequenceSimulator(kernel, aig, targets);
  const [clear, test, shift] = [
    [0, 0],
    [1, 1],
    [0, 1],
  ].map(([b0, b1]) => modeVector(built, hardware.prefix, b0, b1));
  const end = clearing + patterns;
  const vectors = Array.from({ length: end + width }, (_, cycle) =>
    cycle < clearing ? clear : cycle < end ? test : shift,
  );
  const nothing = new Uint8Array(network.observed.length).fill(X);

  /**
   * Finds for each class the first cycle, from `from` on, in which a compared output is wrong. A
   * class that makes such an output X is added to `unknown`.
   */
  const firstErrors = (
    from: number,
    compared: Uint8Array,
    unknown?: Set<number>,
  ): Map<number, number> => {
    const found = new Map<number, number>();
    let snapshot = simulator.powerUp(inConeOrder(aig, targets));
    for (let first = 0; first < vectors.length; first += cyclesPerPiece) {
      const piece = vectors.slice(first, first + cyclesPerPiece);
      const { after, detections, possibly } = simulator.run(snapshot, piece, {
        keeps: [],
        compared: piece.map((_, at) => (first + at < from ? nothing : compared)),
      });
      for (const { fault, cycle } of detections) found.set(fault, first + cycle);
      for (const fault of possibly) unknown?.add(fault);
      snapshot = after;
      monitor.report({ decided: first, total: vectors.length, tests: first });
      checkTime(monitor);
    }
    return found;
  };
  const scanOut = outputs.findIndex(({ name }) => name === `${hardware.prefix}_scan_out`);
  const unknown = new Set<number>();
  const detected = firstErrors(end, nothing.with(scanOut, 0), unknown);
  const reached = firstErrors(
    clearing,
    nothing.slice().fill(0, outputs.length, outputs.length + width),
  );
  return {
    ...good,
    fates: Uint8Array.from(targets, (_, faultClass) => {
      if (detected.has(faultClass)) return Fate.Detected;
      if (unknown.has(faultClass)) return Fate.Unknown;
      return (reached.get(faultClass) ?? Infinity) <= end ? Fate.Aliased : Fate.Missed;
    }),
    firstPattern: Int32Array.from(targets, (_, faultClass) =>
      Math.max(0, Math.min(end, reached.get(faultClass) ?? end) - clearing - 1),
    ),
  };
}
