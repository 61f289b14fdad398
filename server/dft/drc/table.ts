import type { ReadingRule } from '../../netlist/problem';
import { biasedFlops } from './biased-flop';
import { combinationalLoops } from './combinational-loop';
import { constantNets } from './constant-net';
import { duplicateGates } from './duplicate-gate';
import { emptyDesign } from './empty-design';
import { hardToControl } from './hard-to-control';
import { hardToObserve } from './hard-to-observe';
import { multiValued } from './multi-valued';
import { multiplyDrivenNets, parallelDrivers } from './multiply-driven-net';
import { openInputs } from './open-input';
import { redundantFaults, undecidedFaults } from './redundant-fault';
import type { Rule } from './rule';
import { staticHazards } from './static-hazard';
import { undrivenNets } from './undriven-net';
import { unusedNets } from './unused-net';
import { chainBreaks, missingLockUps, shiftContention } from './chain-rules';
import { clocksAsData, logicResets, mixedEdges, troubledClocks } from './clock-rules';
import { latches, unknownSources } from './unknown-rules';
import { uninitialisableFlops } from './uninitialisable-flop';
import { untestableWithoutScan } from './untestable-without-scan';

/**
 * Every design rule (DRC). Tests hold the settings in package.json and docs/rules.md to this table.
 */
const table = {
  syntax: { severity: 'error', summary: 'The text cannot be read.' },
  'unknown-gate': { severity: 'error', summary: 'A gate or a module is not known.' },
  library: { severity: 'error', summary: 'A cell library or the project file cannot be read.' },
  'bad-connection': { severity: 'error', summary: 'A pin, a port or a width does not fit.' },
  hierarchy: { severity: 'error', summary: 'The modules and files do not make one design.' },
  'too-large': { severity: 'error', summary: 'The design is past a size limit.' },
  'not-a-netlist': { severity: 'error', summary: 'The design is RTL, and needs synthesis first.' },
  'empty-design': { severity: 'error', summary: 'There is nothing to test.', check: emptyDesign },
  'undriven-net': {
    severity: 'error',
    summary: 'A net is read, but nothing drives it.',
    check: undrivenNets,
  },
  'multiply-driven-net': {
    severity: 'error',
    summary: 'A net has drivers that can fight.',
    check: multiplyDrivenNets,
  },
  'parallel-drivers': {
    severity: 'info',
    summary: 'Gates that always agree drive one net.',
    check: parallelDrivers,
  },
  'combinational-loop': {
    severity: 'warning',
    summary: 'Gates feed each other with no flop between.',
    check: combinationalLoops,
  },
  'black-box': { severity: 'warning', summary: 'A cell has no model, so its outputs are X.' },
  'open-input': {
    severity: 'warning',
    summary: "A cell's input pin is not connected.",
    check: openInputs,
  },
  'unused-net': {
    severity: 'warning',
    summary: 'A net is driven, but nothing reads it.',
    check: unusedNets,
    fitsAnyRadix: true,
  },
  'constant-net': {
    severity: 'warning',
    summary: 'A tied input holds a gate at one value.',
    check: constantNets,
  },
  'redundant-fault': {
    severity: 'warning',
    summary: 'A fault is proved to have no test.',
    fromProofs: redundantFaults,
  },
  'undecided-fault': {
    severity: 'info',
    summary: 'Some faults are too hard for the proofs behind diagnostics.',
    fromProofs: undecidedFaults,
  },
  'gated-clock': {
    severity: 'warning',
    summary: 'Logic can stop a clock during a shift.',
    check: troubledClocks('gated'),
  },
  'divided-clock': {
    severity: 'warning',
    summary: 'A flop makes the clock of others.',
    check: troubledClocks('divided'),
  },
  'data-clock': {
    severity: 'warning',
    summary: 'Data, and no clock port, makes a clock.',
    check: troubledClocks('data'),
  },
  'clock-as-data': {
    severity: 'warning',
    summary: 'A clock reaches the data of a flop.',
    check: clocksAsData,
  },
  'logic-reset': {
    severity: 'warning',
    summary: 'No port can keep an asynchronous reset off.',
    check: logicResets,
  },
  'mixed-edges': {
    severity: 'warning',
    summary: 'A falling-edge flop reads a rising-edge one.',
    check: mixedEdges,
  },
  latch: { severity: 'warning', summary: 'A latch is neither scanned nor open.', check: latches },
  'shift-contention': {
    severity: 'warning',
    summary: 'Three-state drivers may fight during a shift.',
    check: shiftContention,
  },
  'x-source': {
    severity: 'info',
    summary: 'An unknown value reaches outputs or flops.',
    check: unknownSources,
  },
  'chain-break': {
    severity: 'warning',
    summary: 'A scan chain does not shift.',
    check: chainBreaks,
  },
  'missing-lock-up': {
    severity: 'warning',
    summary: 'A chain changes clock with no lock-up latch.',
    check: missingLockUps,
  },
  'uninitialisable-flop': {
    severity: 'warning',
    summary: 'An unscanned flop stays X in every test.',
    check: uninitialisableFlops,
  },
  'untestable-without-scan': {
    severity: 'warning',
    summary: 'Unscanned flops keep a net from being set or seen.',
    check: untestableWithoutScan,
  },
  'biased-flop': {
    severity: 'hint',
    summary: 'Without scan, a flop seldom takes one of its values.',
    check: biasedFlops,
  },
  'static-hazard': {
    severity: 'warning',
    summary: 'A step of one input can make a clock, a reset or a latch enable glitch.',
    check: staticHazards,
    fitsAnyRadix: true,
  },
  'duplicate-gate': {
    severity: 'info',
    summary: 'Two gates compute the same from the same nets.',
    check: duplicateGates,
  },
  'multi-valued': {
    severity: 'info',
    summary: 'The netlist has a RADIX, so only some analyses apply.',
    check: multiValued,
    fitsAnyRadix: true,
  },
  'hard-to-control': {
    severity: 'info',
    summary: 'Random vectors rarely give a net one of its values.',
    check: hardToControl,
  },
  'hard-to-observe': {
    severity: 'info',
    summary: 'Random vectors rarely carry a net to an output.',
    check: hardToObserve,
  },
} as const satisfies Record<ReadingRule, Rule> & Record<string, Rule>;

export type RuleId = keyof typeof table;
export const rules: Readonly<Record<RuleId, Rule>> = table;
export const ruleIds = Object.keys(rules) as RuleId[];
