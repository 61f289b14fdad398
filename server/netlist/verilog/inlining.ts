import { type Instance, noNet, type Signal, type Terminal } from '../design';
import type { Draft } from './draft';
import { spellingOf } from './spelling';

/**
 * Makes instances part of the module that holds them. Their nets and cells keep the paths that
 * flattening would give them. `construct` says why, to anyone who would edit their text.
 */
export function inline(draft: Draft, chosen: ReadonlySet<Instance>, construct: string): void {
  const { instances, fixedText } = draft.module;
  for (const instance of instances.splice(0)) if (!chosen.has(instance)) instances.push(instance);
  for (const instance of chosen) {
    fixedText.push({ span: instance.module.span, construct }, { span: instance, construct });
    copyInto(draft, instance);
  }
}

function copyInto(draft: Draft, instance: Instance): void {
  const { module } = draft;
  const { module: inner, bindings } = instance;
  const { draft: from, parts } = draft.netsOf(inner);
  draft.countExpansion(
    16 + 3 * (inner.netSignal.length + parts.pinNet.length) + 8 * parts.instances.length,
    instance,
  );
  const nameOf = (name: string): string => name && `${instance.name}/${name}`;
  const spelled = (part: Instance | Signal): string =>
    `${spellingOf(instance)}.${spellingOf(part)}`;
  const nets = new Map<number, number>([[noNet, noNet]]);
  for (const own of inner.signals.values()) {
    const signal = draft.addSpelledSignal(nameOf(own.name), spelled(own), own, own.range);
    signal.mayFloat = own.mayFloat;
    if (from.signed.has(own)) draft.signed.add(signal);
    if (from.netTypes.has(own)) draft.netTypes.set(signal, from.netTypes.get(own) as string);
    if (inner.inBrokenStatements.has(own)) module.inBrokenStatements.add(signal);
    for (let bit = 0; bit < own.width; bit++) nets.set(own.firstNet + bit, signal.firstNet + bit);
  }
  const netOf = (net: number): number =>
    nets.get(net) ?? (nets.set(net, module.addUnnamedNet()).get(net) as number);
  const moved = ({ net, start, end }: Terminal): Terminal => ({ net: netOf(net), start, end });
  parts.cells.forEach((cell, index) => {
    const pins = cell.type.pins.map((_, pin) => {
      const at = cell.firstPin + pin;
      return moved({ net: parts.pinNet[at], start: parts.pinStart[at], end: parts.pinEnd[at] });
    });
    draft.addCell(cell.type, nameOf(cell.name), cell, pins, from.strengths.get(index));
  });
  for (const part of parts.instances)
    module.instances.push({
      ...part,
      name: nameOf(part.name),
      spelling: spelled(part),
      bindings: part.bindings.map((net, at) => (at % 2 ? netOf(net) : net)),
    });
  for (const copy of from.copies)
    draft.copies.push({ ...copy, target: moved(copy.target), source: moved(copy.source) });
  for (const {
    nets: [one, other],
    resistive,
  } of from.links)
    draft.links.push({ nets: [netOf(one), netOf(other)], resistive });
  for (let at = 0; at < bindings.length; at += 2)
    draft.links.push({ nets: [netOf(bindings[at]), bindings[at + 1]] });
  module.physicalCells += inner.physicalCells;
}
