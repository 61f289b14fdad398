import { taskOf } from '../../../atpg/combinational/task';
import { jsonText } from '../../../base/json';
import { tableText } from '../../../base/table-text';
import { reportText, summaryOf } from '../../../dft/bist/report';
import { defaultSelfTest } from '../../../dft/bist/session';
import { textsOf } from '../../../dft/improve/improver';
import { runJob } from '../../../service/runtime/runner';
import type { OpenNetlist } from '../documents/open-netlist';
import type { SelfTestPreview, SelfTestRequest } from '../protocol/bist';
import { alone, previewFiles } from './improve';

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
