import { InputError } from '../../base/errors';
import { membersOf } from '../../base/groups';
import { listed, quoted } from '../../base/wording';
import { type Fault, siteFault } from '../../circuit/faults/fault';
import type { FaultList } from '../../circuit/faults/fault-list';
import { noNet } from '../../netlist/design';

const mostNearest = 5;
const longestCompared = 80;

export class UnknownFaultError extends InputError {
  constructor(
    readonly complaint: string,
    readonly nearest: readonly string[],
  ) {
    super(
      nearest.length > 0 ? `${complaint} The nearest: ${listed(nearest, mostNearest)}.` : complaint,
    );
  }
}

/**
 * The fault that a user means by `N3->N11 sa1`, `N3->N11 /1` or `N3 stuck-at-1`. A net's name also
 * stands for the pin that drives it, and a branch for its stem where the net has just that reader.
 */
export function faultNamed(faults: FaultList, text: string): Fault {
  const parts = /^(.*?)(?:\s+(?:sa|s-a-|stuck[- ]at[- ])|\s*\/)([01])$/i.exec(text.trim());
  const place = (parts?.[1] ?? text).trim().replace(/\s*->\s*/, '->');
  const site = siteNamed(faults, place);
  if (parts && site >= 0) return siteFault(site, Number(parts[2]));
  const values = parts ? [parts[2]] : ['0', '1'];
  const sites = site >= 0 ? [faults.siteName(site)] : nearestSites(faults, place);
  throw new UnknownFaultError(
    `There is no fault ${quoted(text)}.`,
    sites.flatMap((name) => values.map((value) => `${name} sa${value}`)).slice(0, mostNearest),
  );
}

function siteNamed(faults: FaultList, name: string): number {
  const { siteTerminal, circuit } = faults;
  const { wiring } = circuit;
  const exact = siteTerminal.findIndex((_, site) => faults.siteName(site) === name);
  if (exact >= 0) return exact;
  const [stem, reader] = name.split('->');
  const net = circuit.netNode.findIndex((_, index) => wiring.netName(index) === stem);
  return stemSiteOf(faults, net, reader);
}

/** The site that drives a net, or -1. With `reader`, that must be the output of the net's only reader. */
export function stemSiteOf(faults: FaultList, net: number, reader: string | undefined): number {
  const { firstSite, siteTerminal, circuit } = faults;
  const { wiring } = circuit;
  if (net < 0 || firstSite[net] === firstSite[net + 1]) return -1;
  if (!wiring.drives[siteTerminal[firstSite[net]]]) return -1;
  if (reader === undefined) return firstSite[net];
  const readers = membersOf(wiring.readers, net);
  if (readers.length !== 1 || wiring.portAt(readers[0])) return -1;
  const output = wiring.outputOf(wiring.hierarchy.cellAt(readers[0]));
  return output !== noNet && wiring.netName(output) === reader ? firstSite[net] : -1;
}

export function nearestSites(faults: FaultList, name: string): string[] {
  const wanted = name.toLowerCase().slice(-longestCompared);
  const best: { name: string; distance: number }[] = [];
  for (let site = 0; site < faults.siteTerminal.length; site++) {
    const candidate = faults.siteName(site);
    const folded = candidate.toLowerCase().slice(-longestCompared);
    const bound = best[mostNearest - 1]?.distance ?? Infinity;
    // A name that lacks only its instance path counts as one typing error away.
    const distance = folded.endsWith(`/${wanted}`) ? 1 : editDistance(wanted, folded, bound);
    if (distance >= bound || best.some((known) => known.name === candidate)) continue;
    best.push({ name: candidate, distance });
    best.sort((a, b) => a.distance - b.distance).splice(mostNearest);
  }
  return best.map((known) => known.name);
}

/** The Levenshtein distance, or `bound` once the distance is sure to be no less. */
function editDistance(a: string, b: string, bound: number): number {
  if (Math.abs(a.length - b.length) >= bound) return bound;
  const row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    let diagonal = row[0];
    let lowest = (row[0] = i);
    for (let j = 1; j <= b.length; j++) {
      const replaced = diagonal + Number(a[i - 1] !== b[j - 1]);
      diagonal = row[j];
      lowest = Math.min(lowest, (row[j] = Math.min(replaced, diagonal + 1, row[j - 1] + 1)));
    }
    if (lowest >= bound) return bound;
  }
  return row[b.length];
}
