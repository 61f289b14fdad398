import type { Circuit } from '../../circuit/circuit';
import { BenchEditor } from './bench-editor';
import type { Editor } from './editor';
import { VerilogEditor } from './verilog-editor';

export const editorFor = (circuit: Circuit): Editor =>
  circuit.design.format === 'bench' ? new BenchEditor(circuit) : new VerilogEditor(circuit, 'test');
