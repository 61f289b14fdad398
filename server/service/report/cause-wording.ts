// What each kind of culprit does to a test, and what the user can do about it.
import { faultModelOf } from '../../atpg/flows/fault-models';
import type { FaultModelSetup } from '../../circuit/patterns/model-options';
import type { CulpritKind } from './culprits';

export interface Wording {
  /** Goes before the culprit's name, unless that is the fault itself. */
  readonly noun: string;
  /** Whole sentences. */
  readonly advice: string;
}

export function wordingsFor(model: FaultModelSetup): Readonly<Record<CulpritKind, Wording>> {
  const { hasRicherCycles, title } = faultModelOf(model);
  const remedy = (text: string): string =>
    hasRicherCycles ? `Raise --depth, or ${text}.` : `${text[0].toUpperCase()}${text.slice(1)}.`;
  const otherLaunch = model.launch === 'shift' ? 'capture' : 'shift';
  return {
    'held-port': {
      noun: 'held port',
      advice:
        'It keeps one level in every test. If it may change, add a run that holds it the other way (--hold).',
    },
    'bus-contention': {
      noun: 'contention on bus',
      advice:
        'A test would make its drivers fight. Decode the enables so that only one can be on, or use a multiplexer.',
    },
    'black-box': {
      noun: 'black box',
      advice:
        "Its outputs are X and its inputs unseen. Give it a model (--liberty, or its netlist), or block the X with 'scan --fix x-source'.",
    },
    loop: {
      noun: 'loop through',
      advice: 'A loop of gates is X. Hold an input that opens it (--hold), or put a flop in it.',
    },
    'undriven-net': { noun: 'undriven net', advice: 'It is X. Drive it, or tie it off.' },
    'conflicting-drivers': {
      noun: 'conflict on net',
      advice: 'Its drivers make it X. Keep only one of them.',
    },
    'parallel-drivers': {
      noun: 'parallel drivers of',
      advice:
        'A fault on one of them makes it fight the others, which is X. Only a test of current (IDDQ) or speed can show that.',
    },
    'open-input': { noun: 'open input', advice: 'It is X. Connect it, or tie it off.' },
    'floating-bus': {
      noun: 'floating bus',
      advice: 'It is X while no driver is on. Add a pull-up or a pull-down.',
    },
    pad: {
      noun: 'inout',
      advice:
        'It is X while nothing drives it, or both ends do. Add a pull-up or a pull-down, or let a flop capture its enable.',
    },
    'clock-as-data': {
      noun: 'clock',
      advice:
        'Logic reads it as data, which races its edge. Give that logic another signal in test mode.',
    },
    latch: {
      noun: 'latch',
      advice: `It is on no chain, so it starts each test at X. ${remedy("hold it open with 'scan --fix latch'")}`,
    },
    'unscanned-flop': {
      noun: 'unscanned flop',
      advice: 'It starts each test at X, and no unload shows it. Put it on a chain (--scan full).',
    },
    'off-chain-flop': {
      noun: 'off-chain flop',
      advice: `No load sets it, and a shift may change it. ${remedy('put it on a chain')}`,
    },
    'unclean-clock': {
      noun: 'clock of flop',
      advice:
        "No port clocks it cleanly. Insert scan with 'scan -o', or apply 'scan --fix' with divided-clock, data-clock or gated-clock.",
    },
    'late-edge': {
      noun: 'falling-edge flop',
      advice: `It reads what the rising edge has just captured, and not what was loaded. ${remedy("apply 'scan --fix mixed-edges'")}`,
    },
    'logic-reset': {
      noun: 'reset of flop',
      advice:
        "Other flops set or clear it, which races the capture. Insert scan with 'scan -o', or apply 'scan --fix logic-reset'.",
    },
    'control-pin': {
      noun: 'clock or reset pin of',
      advice: `These faults show only at a clock, set or clear pin. ${remedy('let a flop capture that signal')}`,
    },
    'scan-enable': {
      noun: 'scan enable',
      advice:
        'It is off in the cycle that runs at speed, so the scan path is not timed. Stuck-at tests cover that path.',
    },
    'held-inputs': {
      noun: 'steady input',
      advice:
        'It may not change at speed. Leave out --hold-inputs if the tester can switch it in time.',
    },
    'masked-outputs': {
      noun: 'masked output',
      advice:
        'It is not compared at speed. Leave out --mask-outputs if the tester can strobe it in time.',
    },
    launch: {
      noun: `launch on ${model.launch ?? 'capture'}`,
      advice: `No such test both starts the transition and shows it. With scan, try --launch ${otherLaunch}; otherwise add test points.`,
    },
    model: {
      noun: `${title.toLowerCase()} model`,
      advice:
        'No test of this model both excites the fault and shows it. Another model may cover the same defect.',
    },
    'set-up': {
      noun: 'test set-up',
      advice:
        "The holds, the scan and the unknown values rule a test out together. 'explain' shows where the search fails.",
    },
  };
}
