import type { Circuit } from '../../circuit/circuit';

/**
 * The nets that an unreadable statement may have driven or read. Rules skip them, so that one
 * mistake gives one message.
 */
export function netsInBrokenStatements({ wiring: { hierarchy } }: Circuit): Set<number> {
  const nets = new Set<number>();
  for (const scope of hierarchy.scopes) {
    for (const { firstNet, width } of scope.module.inBrokenStatements) {
      for (let bit = 0; bit < width; bit++) nets.add(hierarchy.netIn(scope, firstNet + bit));
    }
  }
  return nets;
}
