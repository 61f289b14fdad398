import {
  hazardQuestion,
  hazardReport,
  type HazardReport,
  type HazardScope,
  levelHazardReport,
  levelTargets,
  unanalysedText,
} from '../../atpg/inspection/hazard-report';
import { levelHazards } from '../../engines/multivalued/hazards';
import { modelOf } from '../../engines/multivalued/model';
import { noNet } from '../../netlist/design';
import { listed } from '../../base/wording';
import type { Analysis } from '../../circuit/testability/analysis';
import { hazardsOf } from '../../engines/hazards/hazards';
import type { Finding, RuleSettings } from './rule';
import { groupedBy } from './scan-cost';

/**
 * This budget is small enough to run on every edit. The Logic tab and `stuckat inspect` allow more.
 */
const budget = { perCone: 20_000, total: 150_000, mostCubes: 1 };
const mostLevelSteps = 3_000_000;
const mostRacingShown = 6;

function reportOn({ circuit, design }: Analysis, scope: HazardScope): HazardReport | undefined {
  if (!design.radix) {
    const question = hazardQuestion(circuit, scope);
    if (question.targets.length === 0) return undefined;
    return hazardReport(
      circuit,
      question,
      hazardsOf(circuit.network, question.roles, question.targets, budget),
    );
  }
  if (scope === 'controls' || design.problems.length + circuit.loops.length > 0) return undefined;
  const model = modelOf(circuit);
  const targets = levelTargets(model, scope);
  return levelHazardReport(model, targets.length, levelHazards(model, targets, mostLevelSteps));
}

export function* staticHazards(
  analysis: Analysis,
  { hazardScope }: RuleSettings,
): Iterable<Finding> {
  const report = reportOn(analysis, hazardScope);
  if (!report) return;
  const { wiring } = analysis.circuit;
  const isWritten = (net: number): boolean => net !== noNet && wiring.signalOf(net) !== undefined;
  const byNet = groupedBy(report.hazards, ({ nets }) => nets.target);
  const unanalysed = report.unanalysed.find(({ net }) => !byNet.has(net)) ?? report.unanalysed[0];
  // This finding comes first, so that the cap on a rule's findings never hides it.
  if (unanalysed)
    yield {
      span: byNet.has(unanalysed.net)
        ? analysis.design.top.nameSpan
        : wiring.netSpan(unanalysed.net),
      message: `${unanalysedText(report)} stuckat inspect and the Logic tab try harder.`,
    };
  for (const [net, [first, ...rest]] of byNet) {
    const others = [...new Set(rest.map(({ source }) => source))].filter(
      (name) => name !== first.source,
    );
    const { source, racing } = first.nets;
    const at = (place: number, message: string): Finding[] =>
      isWritten(place) ? [{ span: wiring.netSpan(place), message }] : [];
    yield {
      span: wiring.netSpan(net),
      message:
        first.text +
        (others.length > 0 ? ` A step of ${listed(others, 3)} can make it glitch too.` : ''),
      related: [
        ...at(source, `${first.source} changes here.`),
        ...racing
          .slice(-mostRacingShown)
          .flatMap((racer) => at(racer, `${wiring.netName(racer)} is on a racing path.`)),
      ],
    };
  }
}
