import type { Hover, Position } from 'vscode-languageserver';
import { membersOf } from '../../../base/groups';
import { counted, grouped, listed } from '../../../base/wording';
import { type CodeGroup, codeOf, groupOf, isUndetectable } from '../../../circuit/faults/codes';
import { type Fault, siteFault, Verdict, verdictNames } from '../../../circuit/faults/fault';
import type { Pattern } from '../../../circuit/network';
import { hasExtras } from '../../../circuit/patterns/pulses';
import type { TestResults } from '../../../circuit/patterns/results';
import { bitText, type Cycle } from '../../../circuit/patterns/signals';
import type { NetMeasures } from '../../../circuit/testability/analysis';
import { detectionChance } from '../../../circuit/testability/cop';
import type { Wiring } from '../../../circuit/wiring';
import { noTest } from '../../../engines/simulate/grading';
import { noNet } from '../../../netlist/design';
import { cycleOf } from '../../../service/formats/common/stored-tests';
import type { FaultCause } from '../../../service/report/causes';
import { chanceText, scoapLine } from '../../../service/report/figures';
import type { Snapshot } from '../documents/snapshot';
import type { ExplainTarget } from '../protocol/explain';
import { code, commandLink, fileLink } from './markdown';
import { portText } from './module-tests';
import { Standing } from './standing';

const groupWords: Readonly<Record<CodeGroup, string>> = {
  detected: 'detected',
  undetectable: 'undetectable',
  blocked: 'ATPG-untestable',
  aborted: 'aborted',
};

const mostRows = 12;
const mostSites = 3;
const mostBits = 64;
const largeNodeCount = 20_000;

/** `tests` are the generated ones, if they are fresh. Until then the background proofs give the verdicts. */
export function hover(
  snapshot: Snapshot,
  position: Position,
  tests: TestResults | undefined,
  linksCommands = false,
): Hover | null {
  const mention = snapshot.mentionAt(position);
  const nets = mention ? snapshot.netsOf(mention) : [];
  if (!mention || nets.length === 0) return null;
  const { analysis } = snapshot;
  const { module } = mention.signal;
  const scopes = snapshot.scopesOf(module);
  const nameOf = (bit: number, scope = scopes[0]): string =>
    scope.path + module.netName(mention.net + bit);
  const rows = (count: number, row: (index: number) => [string, number]): string => {
    const lines = Array.from({ length: Math.min(count, mostRows) }, (_, index) => row(index)).map(
      ([name, net]) => `- ${code(name)} ${scoapLine(analysis.scoapOf(net))}`,
    );
    return [
      ...lines,
      ...(count > mostRows ? [`- and ${grouped(count - mostRows)} more`] : []),
    ].join('\n');
  };

  // Just after an edit to a large design, SCOAP does not wait for the slower figures.
  const isBrief =
    !snapshot.isChecked && !tests && analysis.circuit.network.nodeCount > largeNodeCount;
  const sections =
    nets.length > 1
      ? [
          `${code(mention.signal.name)} ${counted(nets.length, 'bit')}`,
          rows(nets.length, (bit) => [nameOf(bit), nets[bit]]),
        ]
      : [
          measuresText(snapshot, nets[0], nameOf(0), isBrief),
          connectionsText(analysis.circuit.wiring, nets[0]),
          isBrief
            ? ''
            : faultsText(
                snapshot,
                nets[0],
                snapshot.file.positionAt(position),
                tests,
                linksCommands,
              ),
        ];
  if (scopes.length > 1) {
    const instances = rows(scopes.length, (index) => [
      nameOf(0, scopes[index]),
      snapshot.netsOf(mention, scopes[index])[0],
    ]);
    sections.push(`${code(module.name)} is used ${grouped(scopes.length)} times:\n${instances}`);
  }
  sections.unshift(portText(snapshot, mention.signal));
  const value = sections.filter(Boolean).join('\n\n');
  return {
    contents: { kind: 'markdown', value },
    range: snapshot.rangeOf({ start: mention.start, end: mention.selectEnd }),
  };
}

function measuresText(
  { analysis, proofs }: Snapshot,
  net: number,
  name: string,
  isBrief: boolean,
): string {
  const { circuit } = analysis;
  if (circuit.clockLines.includes(circuit.netNode[net]))
    return `${code(name)} is a clock. Tests pulse it, and do not set it as data.`;
  const measures = analysis.scoapOf(net);
  const constant = proofs?.redundancies
    .map(({ argument }) => argument)
    .find((argument) => argument.kind === 'constant' && argument.node === circuit.netNode[net]);
  const words =
    constant?.kind === 'constant'
      ? `Proved to be always ${constant.value}, which these estimates cannot see.`
      : reading(measures, analysis.chancesOf(net));
  const lines = [`${code(name)} **${scoapLine(measures)}**`, words];
  if (circuit.flops.length > 0 && !isBrief) {
    lines.push(
      `Without scan: ${scoapLine(analysis.sequentialScoapOf(net), 'S')}, counted in flops to clock.`,
    );
  }
  return lines.join('  \n');
}

/** SCOAP has no scale of its own, so "easy" and "hard" come from how often random vectors succeed. */
function reading(costs: NetMeasures, chances: NetMeasures): string {
  const [zero, one, observe] = (['zero', 'one', 'observe'] as const).map((key) => {
    if (costs[key] === Infinity) return 'impossible';
    return chances[key] >= 0.05 ? 'easy' : chances[key] >= 0.001 ? 'fairly hard' : 'hard';
  });
  const setting =
    zero === one ? `${zero} to set to 0 or 1` : `${zero} to set to 0, ${one} to set to 1`;
  return `Estimated ${setting}, and ${observe} to observe.`;
}

function connectionsText(wiring: Wiring, net: number): string {
  const describe = (terminal: number): string => {
    const port = wiring.portAt(terminal);
    if (port) return `${wiring.drives[terminal] ? 'input' : 'output'} ${code(port.name)}`;
    const placed = wiring.hierarchy.cellAt(terminal);
    const { type, firstPin, name } = placed.cell;
    const label =
      type.origin === 'primitive' || type.origin === 'expression' ? type.name : code(type.name);
    if (!wiring.drives[terminal] || type.storage)
      return `${label} ${code(wiring.cellName(placed))}`;
    const first = placed.scope.pinBase + firstPin;
    const inputs = [...wiring.net.subarray(first, first + type.pins.length)].filter(
      (at, pin) => at !== noNet && !wiring.drives[first + pin] && wiring.signalOf(at),
    );
    const names = listed(
      inputs.slice(0, 4).map((input) => code(wiring.netName(input))),
      4,
      inputs.length,
    );
    return [label, name && code(name), names && `of ${names}`].filter(Boolean).join(' ');
  };
  const [drivers, readers] = [wiring.drivers, wiring.readers].map((groups) => {
    const terminals = membersOf(groups, net);
    return listed(Array.from(terminals.subarray(0, 4), describe), 4, terminals.length) || 'nothing';
  });
  return `Driven by ${drivers}.  \nRead by ${readers}.`;
}

/** The culprit's name, and a link to its line. */
function causeText(snapshot: Snapshot, { noun, title, name, span }: FaultCause): string {
  if (title === noun) return noun;
  const { uri, range } = snapshot.locationOf(span);
  const line = range.start.line + 1;
  return `${noun} ${code(name)}, ${fileLink(`line ${line}`, uri, line)}`;
}

function faultsText(
  snapshot: Snapshot,
  net: number,
  at: number,
  tests: TestResults | undefined,
  linksCommands: boolean,
): string {
  const { faults, circuit, cop } = snapshot.analysis;
  const results = tests ?? snapshot.proofs?.results;
  const all = Array.from(
    { length: faults.firstSite[net + 1] - faults.firstSite[net] },
    (_, index) => faults.firstSite[net] + index,
  );
  const isUnderCursor = (site: number): boolean => {
    const { start, end } = faults.spanOf(siteFault(site, 0));
    return start <= at && at <= end;
  };
  const standing = new Standing(snapshot, tests);
  const statuses = (site: number): string[] =>
    [0, 1].map((value) => {
      const verdict = standing.verdictOf(siteFault(site, value));
      return verdict === undefined ? 'not decided yet' : groupWords[groupOf(verdict)];
    });
  const isUntestable = (site: number): boolean =>
    statuses(site).some((word) => word === groupWords.blocked || word === groupWords.undetectable);
  const rank = (site: number): number =>
    site === all[0] ? 0 : isUnderCursor(site) ? 1 : isUntestable(site) ? 2 : 3;
  const sites =
    all.length > mostSites
      ? all
          .map((site) => ({ site, rank: rank(site) }))
          .sort((a, b) => a.rank - b.rank)
          .map(({ site }) => site)
      : all;

  const bits = (text: string): string =>
    code(text.length > mostBits ? `${text.slice(0, mostBits)}…` : text);
  const proofCycle = (test: number): Pick<Cycle, 'load' | 'in'> => {
    const pattern = bitText(snapshot.proofs?.results.patterns[test] as Pattern);
    return {
      in: pattern.slice(0, circuit.inputs.length),
      load: pattern.slice(circuit.inputs.length),
    };
  };
  const advice = new Set<string>();
  const statusText = (fault: Fault): string => {
    const faultClass = faults.classOf[fault];
    const odds = chanceText(detectionChance(circuit.network, cop, faults.onLine(fault)));
    const verdict = standing.verdictOf(fault);
    if (!results || verdict === undefined) return `not decided yet (random vectors: ${odds})`;
    if (verdict === Verdict.Aborted) return `aborted (random vectors: ${odds})`;
    if (isUndetectable(verdict))
      return `**undetectable** (${codeOf(verdict)}), ${verdictNames[verdict]}`;
    const cause = standing.causeOf(fault);
    if (cause) {
      advice.add(cause.advice);
      return `**ATPG-untestable** (AU): ${causeText(snapshot, cause)}`;
    }
    const test = results.firstTest[faultClass];
    if (verdict === Verdict.PossiblyDetected)
      return 'possibly detected: a test gives X in place of its value';
    if (test === noTest) return verdictNames[verdict];
    if (tests && (tests.tests[test].length > 1 || hasExtras(tests.tests[test][0])))
      return `detected by test ${test} in cycle ${tests.firstCycle[faultClass]}`;
    const cycle = tests ? cycleOf(tests, test) : proofCycle(test);
    const vector = [cycle.load && `load ${bits(cycle.load)}`, cycle.in && `in ${bits(cycle.in)}`]
      .filter(Boolean)
      .join(' ');
    // The background proofs take every flop to be scanned.
    const view = !tests && snapshot.analysis.scanned.includes(0) ? 'under full scan ' : '';
    return `detected ${view}by ${tests ? `test ${test}, ` : ''}${vector} (random vectors: ${odds})`;
  };
  const linkTo = (fault: Fault): string => {
    const target: ExplainTarget = { uri: snapshot.uri, fault: faults.nameOf(fault) };
    return linksCommands ? ` · ${commandLink('Explain', 'stuckat.explainFault', target)}` : '';
  };
  const lines = sites
    .slice(0, mostSites)
    .flatMap((site) =>
      [siteFault(site, 0), siteFault(site, 1)].map(
        (fault) => `- ${code(faults.nameOf(fault))} ${statusText(fault)}${linkTo(fault)}`,
      ),
    );
  const rest = sites.slice(mostSites).flatMap(statuses);
  const tally = [...new Set(rest)].map(
    (status) => `${grouped(rest.filter((other) => other === status).length)} ${status}`,
  );
  if (rest.length > 0)
    lines.push(
      `- ${counted(rest.length, 'more fault')} on its branches${results ? `: ${tally.join(', ')}` : ''}`,
    );
  return [lines.join('\n'), ...advice].join('\n\n');
}
