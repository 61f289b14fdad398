import { comparisonTable } from '../../../atpg/explain/comparison';
import { schematicFile } from '../../../atpg/explain/cone-schematic';
import { branchName, valuesAfter } from '../../../atpg/explain/steps';
import { drawSchematic, schematicStyle } from '../../../base/drawing/schematic';
import { InputError } from '../../../base/errors';
import { noNet } from '../../../netlist/design';
import type { DrawnCone, ExplainResult } from '../../../service/operations/explain';
import { perform } from '../../../service/service';
import type { OpenNetlist } from '../documents/open-netlist';
import type { Snapshot } from '../documents/snapshot';
import { Version } from '../documents/version';
import { faultsAt } from '../features/explain-actions';
import { targetOf } from '../features/standing';
import type { ExplainRequests } from '../protocol/explain';
import { type Handlers, refusing } from './handlers';

const mostBits = 32;

/** The fault that was explained last, and its schematic once that is laid out. */
interface Case {
  readonly question: string;
  readonly serial: number;
  readonly version: Version;
  readonly snapshot: Snapshot;
  readonly result: Promise<ExplainResult>;
  drawn?: DrawnCone;
}

const cases = new WeakMap<OpenNetlist, Case>();
let lastSerial = 0;

function caseOf(netlist: OpenNetlist): Case {
  const known = cases.get(netlist);
  if (!known) throw new InputError('No fault has been explained yet. Run Explain Fault first.');
  return known;
}

/** Undefined once the text has changed, when the steps no longer fit it. */
async function freshCaseOf(netlist: OpenNetlist): Promise<Case | undefined> {
  const known = cases.get(netlist);
  return known?.snapshot.isSameDesignAs(await netlist.snapshot()) ? known : undefined;
}

export const explainRequests: Handlers<ExplainRequests> = {
  'stuckat/faultsAt': async ({ netlist }, { position }) =>
    faultsAt(await netlist.snapshot(), position),

  'stuckat/explain': ({ netlist }, { fault, engine }) =>
    refusing(async () => {
      const version = await netlist.soundVersion();
      const snapshot = await version.snapshot();
      const options = { ...version.settings.for('explain'), fault, engine };
      const question = JSON.stringify(options);
      let known = cases.get(netlist);
      if (known?.question !== question || !known.snapshot.isSameDesignAs(snapshot)) {
        const result = perform('explain', version.design, options, netlist.supervise('explain'));
        known = { question, serial: ++lastSerial, version, snapshot, result };
        cases.set(netlist, known);
        result.catch(() => cases.get(netlist)?.result === result && cases.delete(netlist));
      }
      const { explained, names, cause } = await known.result;
      const bitNames = [...names.inputs, ...names.scanCells];
      return {
        serial: known.serial,
        explanation: explained.explanation,
        bitNames,
        cause: cause && { title: cause.title, advice: cause.advice, target: targetOf(cause) },
      };
    }),

  'stuckat/compare': ({ netlist }, { fault }) =>
    refusing(async () => {
      const { design, settings } = await netlist.soundVersion();
      const options = { ...settings.for('explain'), fault, compare: true };
      const { engines, caveat } = await perform(
        'compare',
        design,
        options,
        netlist.supervise('compare'),
      );
      return { table: comparisonTable(engines, fault !== undefined), caveat };
    }),

  'stuckat/schematic': async ({ netlist }, { unfolded }) => {
    const known = caseOf(netlist);
    const { fault, explained } = await known.result;
    const options = { fault, explained, unfolded };
    known.drawn = await perform(
      'drawCone',
      known.version.design,
      options,
      netlist.supervise('cone'),
    );
    const { schematic, placed } = known.drawn;
    return {
      drawing: drawSchematic(schematic.parts, placed),
      style: schematicStyle,
      folding: schematic.folding,
    };
  },

  'stuckat/schematicFile': async ({ netlist }, { step }) => {
    const { drawn, result } = caseOf(netlist);
    if (!drawn) throw new InputError('The schematic is not drawn yet.');
    return schematicFile((await result).explained, drawn.schematic, drawn.placed, step);
  },

  'stuckat/allTests': async ({ netlist }) => {
    const { version, result } = caseOf(netlist);
    const options = { ...version.settings.for('explain'), fault: (await result).fault };
    return perform('listTests', version.design, options, netlist.supervise('allTests'));
  },

  'stuckat/stepPlace': async ({ netlist }, { step }) => {
    const known = await freshCaseOf(netlist);
    if (!known) return null;
    const net = (await known.result).explained.stepNets[step] ?? noNet;
    const { snapshot } = known;
    return net === noNet
      ? null
      : snapshot.locationOf(snapshot.analysis.circuit.wiring.netSpan(net));
  },

  'stuckat/stepMarks': async ({ netlist }, { step, range }) => {
    const known = await freshCaseOf(netlist);
    if (!known) return [];
    const { snapshot } = known;
    const { fault, explained } = await known.result;
    const { faults, circuit } = snapshot.analysis;
    const values = valuesAfter(explained.explanation.steps, step);
    const [branch, pin] = [branchName(faults, fault), faults.spanOf(fault)];
    return snapshot.mentionsIn(range).flatMap((mention) => {
      // A module that is used several times shows the instance that has the fault.
      const scopes = snapshot.scopesOf(mention.signal.module);
      const scope =
        scopes.findLast(({ path }) => faults.nameOf(fault).startsWith(path)) ?? scopes[0];
      const nets =
        mention.role === 'names-port' ? [] : snapshot.netsOf(mention, scope).slice(0, mostBits);
      const isFaultyPin =
        nets.length === 1 &&
        nets[0] === faults.netOf(fault) &&
        pin.start <= mention.start &&
        mention.start < pin.end;
      const bits = nets.map(
        (net) => values.get((isFaultyPin && branch) || circuit.wiring.netName(net)) || '?',
      );
      if (bits.every((bit) => ['?', '=', '≠'].includes(bit))) return [];
      const place = snapshot.rangeOf({ start: mention.start, end: mention.selectEnd });
      return { range: place, value: bits.join(bits.some((bit) => bit.length > 1) ? ' ' : '') };
    });
  },
};
