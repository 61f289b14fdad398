import { taskOf } from '../../../atpg/combinational/task';
import { jsonText } from '../../../base/json';
import { tableText } from '../../../base/table-text';
import { reportText, summaryOf } from '../../../dft/bist/report';
import { defaultSelfTest, type SelfTestOptions } from '../../../dft/bist/session';
import { textsOf } from '../../../dft/improve/improver';
import { runJob } from '../../../service/runtime/runner';
import type { OpenNetlist } from '../documents/open-netlist';
import { alone, previewFiles } from './improve';
import type { Preview } from './scan';

export type SelfTestRequest = Partial<Omit<SelfTestOptions, 'seed'>>;

/** `summary` holds whole sentences. */
export interface SelfTestPreview extends Preview {
  readonly report: string;
  /** Where there are any. */
  readonly topUp?: string;
  /** For a Verilog design. */
  readonly testbench?: string;
}

export interface SelfTestRequests {
  /** `stuckat/stopImproving` ends it. */
  'stuckat/previewSelfTest': { params: SelfTestRequest; result: SelfTestPreview };
}

const mostNamesShown = 200;

export const selfTestRequests = {
  'stuckat/previewSelfTest': async (
    { netlist }: { readonly netlist: OpenNetlist },
    request: SelfTestRequest,
  ): Promise<SelfTestPreview> => {
    const snapshot = await netlist.soundSnapshot();
    const { analysis, settings } = snapshot;
    const { style, patterns, width } = defaultSelfTest;
    const options = { style, patterns, width, ...request, seed: settings.atpg.seed };
    const made = await alone((discard) =>
      runJob(
        'selfTest',
        taskOf(analysis.faults),
        { design: textsOf(analysis, snapshot.options), options },
        { discard, deadline: Date.now() + 1000 * settings.timeLimit },
      ),
    );
    return {
      summary: summaryOf(made.report),
      files: previewFiles(snapshot, made),
      report: reportText(made.report, tableText, mostNamesShown),
      topUp: made.topUp.tests.length > 0 ? jsonText(made.topUp) : undefined,
      testbench: analysis.design.format === 'verilog' ? made.testbench : undefined,
    };
  },
};
