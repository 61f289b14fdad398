import { sizeOf } from '../../base/groups';
import { Analysis } from '../../circuit/testability/analysis';
import type { GivenOptions } from '../options/settling';
import type { Control } from '../runtime/control';
import type { DesignSource } from '../runtime/open-design';
import { begin } from './opening';
/** A net's SCOAP costs, and its COP chances under a random pattern. */
export type NetRow = { readonly name: string } & Readonly<
  Record<
    'cc0' | 'cc1' | 'co' | 'sc0' | 'sc1' | 'so' | 'p1' | 'pObserve' | 'pDetectSa0' | 'pDetectSa1',
    number
  >
>;

export interface ScoapResult {
  readonly nets: readonly NetRow[];
  readonly hasFlops: boolean;
}

function rowOf(analysis: Analysis, net: number): NetRow {
  const combinational = analysis.scoapOf(net);
  const sequential = analysis.sequentialScoapOf(net);
  const chance = analysis.chancesOf(net);
  return {
    name: analysis.circuit.wiring.netName(net),
    cc0: combinational.zero,
    cc1: combinational.one,
    co: combinational.observe,
    sc0: sequential.zero,
    sc1: sequential.one,
    so: sequential.observe,
    p1: chance.one,
    pObserve: chance.observe,
    pDetectSa0: chance.one * chance.observe,
    pDetectSa1: chance.zero * chance.observe,
  };
}

export async function scoap(
  design: DesignSource,
  given: GivenOptions<'scoap'>,
  control: Control,
): Promise<ScoapResult> {
  const { analysis } = await begin('scoap', design, given, control);
  const { wiring, netNode, flops } = analysis.circuit;
  const isWired = (net: number): boolean =>
    sizeOf(wiring.drivers, net) + sizeOf(wiring.readers, net) > 0;
  const nets = [...netNode.keys()]
    .filter((net) => isWired(net) && wiring.signalOf(net))
    .map((net) => rowOf(analysis, net));
  return { nets, hasFlops: flops.length > 0 };
}
