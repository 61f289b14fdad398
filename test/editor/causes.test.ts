import { afterAll, beforeAll, expect, test } from 'vitest';
import { soon, startVsCode } from './vscode';

const chip = `module ram (clk, d, q); input clk; input [1:0] d; output q; endmodule

module chip (clk, rst_n, test_mode, a, b, pad, y, z, w);
  input clk, rst_n, test_mode, a, b;
  inout pad;
  output y, z, w;
  wire [1:0] d;
  sky130_fd_sc_hd__nand2_1 g0 (.A(a), .B(b), .Y(d[0]));
  sky130_fd_sc_hd__xor2_1 g1 (.A(a), .B(b), .X(d[1]));
  ram memory (.clk(clk), .d(d), .q(stored));
  sky130_fd_sc_hd__xor2_1 g2 (.A(stored), .B(b), .X(y));
  sky130_fd_sc_hd__or2_1 g3 (.A(a), .B(test_mode), .X(run));
  sky130_fd_sc_hd__dlxtp_1 word (.GATE(clk), .D(b), .Q(held));
  sky130_fd_sc_hd__nand3_1 g4 (.A(run), .B(held), .C(pad), .Y(next));
  sky130_fd_sc_hd__dfrtp_1 state (.CLK(clk), .RESET_B(rst_n), .D(next), .Q(z));
  sky130_fd_sc_hd__ebufn_1 driver (.A(z), .TE_B(a), .Z(pad));
  sky130_fd_sc_hd__and2_1 receiver (.A(pad), .B(a), .X(w));
  sky130_fd_sc_hd__inv_1 spare (.A(b), .Y(unused));
endmodule
`;

let editor;
beforeAll(async () => {
  editor = await startVsCode({ 'chip.v': chip });
});
afterAll(() => editor?.close());

test('the summary ranks the causes, and each leads to its place', async () => {
  await editor.open('chip.v');
  await editor.command('Stuckat: Generate Tests');
  await editor.see('.statusbar-item', /\d\d\.\d\d% · \d+ tests/);
  const tests = editor.panel.getByRole('listbox', { name: 'Tests' });
  await tests
    .getByTitle(/pulses clk/)
    .first()
    .waitFor();
  await tests
    .getByTitle(/drives pad=[01]/)
    .first()
    .click();
  await editor.panel.getByRole('heading', { name: /Test \d/ }).waitFor();
  await editor.screenshots('pulses');
  await editor.panel.getByText('Clear').click();

  await editor.tab('Summary');
  const causes = editor.panel.locator('.causes li');
  await soon(() => causes.first().innerText()).toMatch(/black box memory[^]*Give it a model/);
  await causes.getByRole('button', { name: 'held port test_mode' }).click();
  await editor.see('.statusbar-item', /Ln 4,/);
  await causes.getByRole('button', { name: 'black box memory' }).click();
  await editor.see('.statusbar-item', /Ln 10,/);
  await editor.panel
    .getByRole('heading', { name: 'Coverage', exact: true })
    .evaluate((heading) => heading.scrollIntoView());
  await editor.screenshots('causes');
});

test('a fault shows its cause in its row and on hover', async () => {
  await editor.tab('Faults');
  await editor.screenshots('codes');
  await editor.panel.locator('.wide').click();
  await editor.panel.locator('.wide .option', { hasText: 'ATPG-untestable' }).click();
  const rows = editor.panel.getByRole('listbox', { name: 'Faults', exact: true });
  await soon(() => rows.locator('.status:not(.blocked)').count()).toBe(0);
  await rows.getByRole('button', { name: 'held port test_mode' }).first().click();
  await editor.see('.statusbar-item', /Ln 4,/);
  await editor.screenshots('cause-hover', async () =>
    expect(await editor.hover('g2 (', 'stored', 'ATPG-untestable')).toMatch(
      /ATPG-untestable \(AU\): black box memory, line 10/,
    ),
  );
});

test('Explain Fault names a cause, or tells a test cycle by cycle', async () => {
  await editor.tab('Explain');
  const explain = async (fault) => {
    const field = editor.panel.getByPlaceholder('Fault, such as N10 sa0').last();
    await field.fill(fault);
    await field.press('Enter');
  };
  await explain('g2/B sa0');
  await editor.panel.getByRole('status').getByRole('button', { name: 'black box memory' }).click();
  await editor.see('.statusbar-item', /Ln 10,/);
  await editor.screenshots('explain-cause');
  await explain('word/GATE sa1');
  await editor.panel.locator('.step.pulse').first().waitFor();
  await editor.panel.locator('.step.apply').last().click();
  await editor.panel.locator('.explained svg text', { hasText: 'held' }).first().waitFor();
  await editor.screenshots('explain-cycles');
});
