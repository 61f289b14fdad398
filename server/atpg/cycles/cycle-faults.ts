import type { CycleModel } from '../../circuit/cycle/cycle-model';
import type { ForcedPins, Signal, Stage } from '../../circuit/cycle/stage';
import { stuckValueOf } from '../../circuit/faults/fault';
import type { FaultList } from '../../circuit/faults/fault-list';
import { lineCountOf } from '../../circuit/network';
import type { StageFaults } from '../../engines/simulate/stage-simulator';

const nowhere: ForcedPins = new Int32Array();

/**
 * The classes of a fault list in the cycle model. A stuck line acts in every stage. A slow one acts
 * as stuck at one edge of the cycle at speed, if it had that value at the same edge of the launch.
 * So a class has one way to be detected for each edge that captures, numbered `way * count + class`.
 */
export class CycleFaults implements StageFaults {
  readonly count: number;
  private readonly wayCount: number;
  private readonly pins = new Map<Stage, (ForcedPins | undefined)[]>();
  private readonly launch: Stage | undefined;
  private readonly atSpeed: Stage | undefined;

  constructor(
    readonly model: CycleModel,
    readonly list: FaultList,
    readonly areDelays: boolean,
  ) {
    this.count = list.leader.length;
    this.wayCount = areDelays && model.capturesOnTrailingEdge ? 2 : 1;
    if (areDelays) [this.launch, this.atSpeed] = [model.stage('launch'), model.stage('at-speed')];
  }

  waysOf(classes: readonly number[]): readonly number[] {
    return this.wayCount > 1 ? classes.flatMap((at) => [at, this.count + at]) : classes;
  }

  pinsIn(stage: Stage, way: number): ForcedPins {
    if (this.areDelays && stage !== this.atSpeed) return nowhere;
    const { list, count } = this;
    let known = this.pins.get(stage);
    if (!known) this.pins.set(stage, (known = new Array<undefined>(this.wayCount * count)));
    const offset = way < count ? 0 : 2 * lineCountOf(list.circuit.network);
    return (known[way] ??= stage.forcedBy(offset + list.onLine(list.leader[way % count])));
  }

  conditionIn(stage: Stage, way: number): Signal | undefined {
    if (stage !== this.launch) return undefined;
    const { list, count } = this;
    const fault = list.leader[way % count];
    const offset = way < count ? 0 : list.circuit.netNode.length;
    return stage.probes[offset + list.netOf(fault)] ^ stuckValueOf(fault) ^ 1;
  }
}
