import { generateTests } from '../../server/atpg/combinational/flow';
import { proveFaults } from '../../server/atpg/combinational/proofs';
import { defaultAtpgOptions, taskOf } from '../../server/atpg/combinational/task';
import { singleThreaded } from '../../server/atpg/flows/method';
import { makeTests } from '../../server/atpg/flows/testing';
import { verdictNames } from '../../server/circuit/faults/fault';
import { evaluateNetwork } from '../../server/circuit/network';
import { fromPatterns } from '../../server/circuit/patterns/results';
import { bitText } from '../../server/circuit/patterns/signals';
import { blockingErrors, diagnosticsOf } from '../../server/dft/drc/diagnostics';
import { defaultRuleSettings } from '../../server/dft/drc/rule';
import { testSetOf } from '../../server/service/formats/common/test-set';
import { loadTools } from '../../server/service/runtime/assets';
import { readSourceAfresh } from '../../server/service/runtime/design-cache';
import { openDesign } from '../../server/service/runtime/open-design';

export const unwatched = { shouldStop: () => false, report: () => undefined };

const filesOf = (text) => [{ path: /\bmodule\b/.test(text) ? 'design.v' : 'design.bench', text }];

export const sourceOf = (text, options = {}) => ({ files: filesOf(text), options });
export const analyse = (text, options) => openDesign(filesOf(text), options);

export function netNamed({ circuit }, name) {
  const net = circuit.netNode.findIndex((_, index) => circuit.wiring.netName(index) === name);
  if (net < 0) throw new Error(`no net ${name}`);
  return net;
}

export async function soundAnalysis(text, options) {
  const analysis = await analyse(text, options);
  const [error] = blockingErrors(analysis);
  if (error) throw new Error(error.message);
  return analysis;
}

/** The test set, with the verdict of every fault by name. */
export async function atpg(text, options = {}) {
  const analysis = await soundAnalysis(text, options);
  const { faults } = analysis;
  const results = generateTests(
    taskOf(faults),
    { ...defaultAtpgOptions, ...options },
    await loadTools(),
    unwatched,
  );
  const verdicts = Array.from(faults.classOf, (faultClass, fault) => [
    faults.nameOf(fault),
    verdictNames[results.verdicts[faultClass]],
  ]);
  return {
    analysis,
    results,
    testSet: testSetOf(fromPatterns(faults, results)),
    verdicts,
    verdictOf: Object.fromEntries(verdicts),
  };
}

export const runtime = singleThreaded(await loadTools(), unwatched);

/** A text with the way to read its rewrites, as the service opens it. */
export const opened = (text, options = {}) => readSourceAfresh(sourceOf(text, options));

/** Tests under whatever scan the options and the netlist give, as the fronts make them. */
export async function testsFor(text, options = {}) {
  const analysis = await soundAnalysis(text, options);
  const results = await makeTests(analysis, { ...defaultAtpgOptions, ...options }, runtime);
  return { analysis, results, testSet: testSetOf(results) };
}

/** Diagnostics, each with its place and the text under it. */
export async function lint(text, settings = {}, options = {}) {
  const analysis = await analyse(text, options);
  const all = { ...defaultRuleSettings, ...settings };
  const isSound = blockingErrors(analysis).length === 0;
  const proofs = isSound
    ? proveFaults(
        taskOf(analysis.faults),
        { mostExplained: all.mostPerRule },
        await loadTools(),
        unwatched,
      )
    : undefined;
  const { sources } = analysis.design;
  const placed = (item) => ({
    ...item,
    ...sources.placeOf(item.span.start),
    at: sources.textOf(item.span),
  });
  return diagnosticsOf(analysis, all, proofs).map((found) => ({
    ...placed(found),
    related: found.related?.map(placed),
  }));
}

/** A function from the bits of the inputs, then the flops, to those of the outputs, then what the flops capture. */
export async function simulatorOf(text, options) {
  const { network } = (await soundAnalysis(text, options)).circuit;
  return (bits) => {
    const values = evaluateNetwork(
      network,
      Uint8Array.from(bits.replaceAll(' ', ''), (bit) => '01X'.indexOf(bit)),
    );
    return bitText(Uint8Array.from(network.observed, (node) => values[node]));
  };
}
