import type { Circuit, TestSetup } from '../circuit';
import { FaultList } from '../faults/fault-list';
import type { Design } from '../../netlist/design';
import { type Cop, cop } from './cop';
import { combinationalScoap, type Scoap, sequentialScoap } from './scoap';
import { type ScanSetup, ScanView } from '../scan/view';

export interface NetMeasures {
  readonly zero: number;
  readonly one: number;
  readonly observe: number;
}

/** The faults of one model that a fault list names. */
export interface FaultLimit {
  readonly model: 'stuck' | 'transition';
  /** By fault: 1 if it is listed. */
  readonly isListed: Uint8Array;
}

/**
 * One version of a design, with the analyses that are quick to compute. Each is computed on first
 * use.
 */
export class Analysis {
  readonly scan: ScanView;
  readonly circuit: Circuit;
  private readonly known: {
    faults?: FaultList;
    transitions?: FaultList;
    scoap?: Scoap;
    sequential?: Scoap;
    cop?: Cop;
  } = {};

  constructor(
    readonly design: Design,
    setup?: (TestSetup & ScanSetup) | ScanView,
    readonly limit?: FaultLimit,
  ) {
    this.scan = setup instanceof ScanView ? setup : new ScanView(design, setup);
    this.circuit = this.scan.circuit;
  }

  /** The same design, in which the flows find only these faults. */
  limitedTo(limit: FaultLimit | undefined): Analysis {
    return limit === this.limit ? this : new Analysis(this.design, this.scan, limit);
  }

  get faults(): FaultList {
    return (this.known.faults ??= this.faultsOf('stuck'));
  }

  get transitionFaults(): FaultList {
    return (this.known.transitions ??= this.faultsOf('transition'));
  }

  /** By flop: 1 if it is scanned. */
  get scanned(): Uint8Array {
    return this.scan.selection.scanned;
  }

  get cop(): Cop {
    return (this.known.cop ??= cop(this.circuit.network));
  }

  get sequentialScoap(): Scoap {
    return (this.known.sequential ??= sequentialScoap(this.circuit.network));
  }

  /** Takes measures that another thread has computed from the same text. */
  set sequentialScoap(measures: Scoap) {
    this.known.sequential = measures;
  }

  /** CC0, CC1 and CO. */
  scoapOf(net: number): NetMeasures {
    return this.measuresOf(net, (this.known.scoap ??= combinationalScoap(this.circuit.network)));
  }

  /** SC0, SC1 and SO. */
  sequentialScoapOf(net: number): NetMeasures {
    return this.measuresOf(net, this.sequentialScoap);
  }

  /** The COP probabilities that a random pattern sets a net to 0, sets it to 1, and observes it. */
  chancesOf(net: number): NetMeasures {
    return this.measuresOf(net, { control: this.cop.chance, observe: this.cop.observe });
  }

  /** The nets that have a name and faults, other than clocks. */
  dataNets(): number[] {
    const { wiring, netNode, clockLines } = this.circuit;
    const { firstSite } = this.faults;
    const clocks = new Set(clockLines);
    const nets: number[] = [];
    for (let net = 0; net < netNode.length; net++) {
      if (firstSite[net + 1] > firstSite[net] && !clocks.has(netNode[net]) && wiring.signalOf(net))
        nets.push(net);
    }
    return nets;
  }

  private faultsOf(model: FaultLimit['model']): FaultList {
    const isListed = this.limit?.model === model ? this.limit.isListed : undefined;
    return new FaultList(this.circuit, model === 'transition', isListed);
  }

  private measuresOf(net: number, { control, observe }: Scoap): NetMeasures {
    const node = this.circuit.netNode[net];
    return { zero: control[2 * node], one: control[2 * node + 1], observe: observe[node] };
  }
}

/** The cost of testing a net's harder stuck-at fault. */
export const difficultyOf = ({ zero, one, observe }: NetMeasures): number =>
  Math.max(zero, one) + observe;
