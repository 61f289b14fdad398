import type { Location, Position } from 'vscode-languageserver';
import { membersOf } from '../../../base/groups';
import type { Mention } from '../../../netlist/design';
import type { Span } from '../../../netlist/source';
import type { Snapshot } from '../documents/snapshot';

function distinct<Place extends Span>(spans: readonly Place[]): Place[] {
  return [...new Map(spans.map((span) => [span.start, span])).values()].sort(
    (a, b) => a.start - b.start,
  );
}

/** A net's definition is its driver, through any ports and assignments. Without one, its declaration. */
export function definition(snapshot: Snapshot, position: Position): Location[] | null {
  const mention = snapshot.mentionAt(position);
  if (!mention) return null;
  const { wiring } = snapshot.analysis.circuit;
  const drivers = snapshot
    .netsOf(mention)
    .flatMap((net) =>
      Array.from(membersOf(wiring.drivers, net), (driver) => wiring.terminalSpan(driver)),
    );
  return distinct(drivers.length > 0 ? drivers : [mention.signal]).map((span) =>
    snapshot.locationOf(span),
  );
}

/** Every place that writes this signal's name. A module built with several parameter values counts once. */
export function mentionsOfSame(snapshot: Snapshot, { signal }: Mention): Mention[] {
  const { mentions } = snapshot.analysis.design;
  return distinct(
    mentions.filter(
      (other) =>
        other.signal.name === signal.name && other.signal.module.name === signal.module.name,
    ),
  );
}

export function references(
  snapshot: Snapshot,
  position: Position,
  includesDeclaration: boolean,
): Location[] | null {
  const mention = snapshot.mentionAt(position);
  if (!mention) return null;
  return mentionsOfSame(snapshot, mention)
    .filter(
      ({ role, start }) =>
        includesDeclaration || (role !== 'declares' && start !== mention.signal.start),
    )
    .map((span) => snapshot.locationOf(span));
}
