import { tableText } from '../../../base/table-text';
import { reportText, summaryOf } from '../../../dft/bist/report';
import { perform } from '../../../service/service';
import type { SelfTestRequests } from '../protocol/bist';
import { type Handlers, previewFiles, superviseRewrite } from './handlers';

const mostNamesShown = 200;

export const selfTestRequests: Handlers<SelfTestRequests> = {
  'stuckat/previewSelfTest': async ({ netlist }, request) => {
    const version = await netlist.soundVersion();
    const options = { ...version.settings.for('bist'), ...request, previews: true };
    const made = await perform('bist', version.design, options, superviseRewrite(netlist));
    const { report } = made;
    return {
      summary: summaryOf(report),
      files: previewFiles(version, made.changes),
      report: reportText(report, tableText, mostNamesShown),
      topUp: report.topUp.tests > 0 ? made.topUp : undefined,
      testbench: made.format === 'verilog' ? made.testbench : undefined,
    };
  },
};
