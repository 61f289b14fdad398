import type { SourceText } from '../../netlist/source';
import { listed, quoted } from '../../base/wording';
import { type ScanChain, type ScanPlan, scanPlanFormat, scanStyles } from '../../circuit/scan/plan';
import type { ScanView } from '../../circuit/scan/view';
import { isFields, JsonFile } from './common/json-file';

/** A stored scan plan. */
export class PlanFile extends JsonFile {
  readonly plan: ScanPlan;

  constructor(source: SourceText) {
    super(source, 'scan plan');
    const { format = scanPlanFormat, chains, style = 'mux', reusesLogic } = this.fields;
    if (!Array.isArray(chains))
      throw this.error([], 'This is not a scan plan: it has no list of "chains".');
    if (format !== scanPlanFormat)
      throw this.error(
        ['format'],
        `This version of Stuckat reads format ${scanPlanFormat}, not ${JSON.stringify(format)}.`,
      );
    const known = scanStyles.find((name) => name === style);
    if (!known) throw this.error(['style'], `The styles are ${listed(scanStyles)}.`);
    const [ports, cells] = [new Set<string>(), new Set<string>()];
    this.plan = {
      format,
      style: known,
      reusesLogic: reusesLogic === true || undefined,
      chains: chains.map((chain: unknown, index): ScanChain => {
        if (!isFields(chain) || !Array.isArray(chain.cells) || chain.cells.length === 0)
          throw this.error(['chains', index], `Chain ${index} has no "cells".`);
        const name = (value: unknown, seen: Set<string>, ...path: (string | number)[]): string => {
          if (typeof value !== 'string' || !value)
            throw this.error(
              ['chains', index, ...path],
              `"${path[0]}" of chain ${index} needs a name here.`,
            );
          if (seen.has(value))
            throw this.error(['chains', index, ...path], `${quoted(value)} is in the plan twice.`);
          seen.add(value);
          return value;
        };
        return {
          scanIn: name(chain.scanIn, ports, 'scanIn'),
          scanOut: name(chain.scanOut, ports, 'scanOut'),
          cells: chain.cells.map((cell: unknown, position) => name(cell, cells, 'cells', position)),
        };
      }),
    };
  }

  checkAgainst(view: ScanView): void {
    this.plan.chains.forEach(({ cells }, chain) => {
      const missing = cells.findIndex((cell) => view.indexOf(cell) === undefined);
      if (missing >= 0)
        throw this.error(
          ['chains', chain, 'cells', missing],
          `The netlist has no flop ${quoted(cells[missing])}. Is this plan for another design?`,
        );
    });
  }
}
