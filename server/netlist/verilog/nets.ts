import { type Instance, isDrivingInput, type Module, netsOf } from '../design';
import type { Draft } from './draft';
import { inline } from './inlining';
import { type NetGroup, NetGroups, type Parts, type PortNet } from './net-groups';
import { misfitsOf, type NetPlan, planOf, portNetOf } from './net-plans';
import { buffer, NetResolution } from './net-resolution';

/** Settles what drives each net of a module, and keeps what the modules around it need to know. */
export class ModuleNets {
  /** Nothing in it or below it floats, or has a strength, a net type or a link. */
  readonly isPlain: boolean;
  parts: Parts;
  private knownPortNets: Map<number, PortNet> | undefined;

  constructor(readonly draft: Draft) {
    const { module } = draft;
    this.isPlain =
      draft.netTypes.size + draft.links.length + draft.strengths.size === 0 &&
      draft.copies.every(({ strength }) => !strength) &&
      module.cells.every(({ type }) => type.outputs.every(({ enable }) => !enable)) &&
      module.instances.every((instance) => draft.netsOf(instance.module).isPlain);
    this.parts = module;
    if (this.isPlain) this.joinCopies();
    else this.resolve();
  }

  /** By each net of a port. Nets that are one inside share their entry. */
  get portNets(): ReadonlyMap<number, PortNet> {
    if (!this.knownPortNets) {
      const { groups, plans } = this.planned();
      this.keepPortNets(groups, plans);
    }
    return this.knownPortNets as Map<number, PortNet>;
  }

  private planned(): { groups: NetGroups; plans: Map<NetGroup, NetPlan>; misfits: Set<Instance> } {
    const groups = new NetGroups(
      this.draft,
      this.parts,
      (module: Module) => this.draft.netsOf(module).portNets,
    );
    const plans = new Map<NetGroup, NetPlan>();
    const misfits = new Set<Instance>();
    for (const group of groups.all) {
      const plan = planOf(groups, group);
      plans.set(group, plan);
      for (const instance of misfitsOf(groups, group, plan)) misfits.add(instance);
    }
    return { groups, plans, misfits };
  }

  private keepPortNets(groups: NetGroups, plans: ReadonlyMap<NetGroup, NetPlan>): void {
    const byGroup = new Map<NetGroup, PortNet>();
    this.knownPortNets = new Map();
    for (const net of this.draft.module.ports.flatMap(({ signal }) => netsOf(signal))) {
      const group = groups.of(net);
      if (!byGroup.has(group))
        byGroup.set(group, portNetOf(groups, group, plans.get(group) as NetPlan));
      this.knownPortNets.set(net, byGroup.get(group) as PortNet);
    }
  }

  private resolve(): void {
    const { draft } = this;
    const { module } = draft;
    let planned = this.planned();
    for (; planned.misfits.size > 0; planned = this.planned())
      inline(
        draft,
        planned.misfits,
        'an instance that shares a wired net or a pull with its parent',
      );
    const { groups, plans } = planned;
    this.parts = groups.parts = {
      cells: module.cells.splice(0),
      pinNet: module.pinNet.splice(0),
      pinStart: module.pinStart.splice(0),
      pinEnd: module.pinEnd.splice(0),
      instances: module.instances.splice(0),
    };
    new NetResolution(draft, groups).apply(plans);
    this.keepPortNets(groups, plans);
  }

  /** A copy onto a net that has another driver stays a buffer, or the value would flow backwards. */
  private joinCopies(): void {
    const { module, copies } = this.draft;
    if (copies.length === 0) return;
    const { cells, pinNet, pinStart, pinEnd, instances } = module;
    this.parts = { cells: [...cells], pinNet, pinStart, pinEnd, instances };
    const drivers = new Int32Array(module.netSignal.length);
    for (const { target } of copies) drivers[target.net]++;
    for (const { type, firstPin } of cells) {
      if (type.origin !== 'unknown')
        for (const { pin } of type.outputs) drivers[pinNet[firstPin + pin]]++;
    }
    for (const { signal } of module.ports.filter(isDrivingInput)) {
      for (const net of netsOf(signal)) drivers[net]++;
    }
    for (const { target, source, span } of copies) {
      if (drivers[target.net] > 1) module.addCell(buffer, '', span, [target, source]);
      else module.joins.push(target.net, source.net);
    }
  }
}
