import { defaultAtpgOptions } from '../../server/atpg/combinational/task';
import { testModules } from '../../server/atpg/modules/module-testing';
import { testSetOf } from '../../server/service/formats/common/test-set';
import { PackageFile, packageText } from '../../server/service/formats/test-package';
import { runtime, soundAnalysis } from './analyse';
import { count } from './circuits';

export const bits = (value, width) => value.toString(2).padStart(width, '0');

/** Module tests of a text. `packages` are objects or the texts of files. */
export async function reused(text, { packages = [], ...options } = {}) {
  const analysis = await soundAnalysis(text, options);
  const imported = packages.map(
    (made) =>
      new PackageFile({
        path: 'given.json',
        text: typeof made === 'string' ? made : JSON.stringify({ format: 1, ...made }, null, 1),
      }),
  );
  const made = await testModules(
    analysis,
    { ...defaultAtpgOptions, ...options, imported },
    runtime,
  );
  return {
    ...made,
    mappings: made.kinds.flatMap((kind) => kind.mappings),
    files: made.kinds.map((kind) => JSON.parse(packageText(kind.package))),
    instances: made.kinds.flatMap((kind) => kind.instances),
    testSet: testSetOf(made.results),
  };
}

export const mux = (width) => `
module mux (input sel, input [${width - 1}:0] in0, in1, output [${width - 1}:0] out);
  wire nsel;
  wire [${width - 1}:0] p, q;
  not (nsel, sel);
  and g0 [${width - 1}:0] (p, in0, nsel);
  and g1 [${width - 1}:0] (q, in1, sel);
  or g2 [${width - 1}:0] (out, p, q);
endmodule`;

/** A multiplexer whose output `m` is seen only through `tail`, at `y`. */
export const behind = (tail, outputs, width = 4) => `
module chip (input s, input [${width - 1}:0] a, b, output [${outputs - 1}:0] y);
  wire [${width - 1}:0] m;
  mux u (.sel(s), .in0(a), .in1(b), .out(m));
  ${tail}
endmodule${mux(width)}`;

export const adder = (width) => `
module adder (input [${width - 1}:0] a, b, output [${width}:0] s);
  wire [${width}:1] c;
  assign s[0] = a[0] ^ b[0], c[1] = a[0] & b[0], s[${width}] = c[${width}];
${count(width - 1, (at) => {
  const [a, b, c] = ['a', 'b', 'c'].map((name) => `${name}[${at + 1}]`);
  return `  assign s[${at + 1}] = ${a} ^ ${b} ^ ${c}, c[${at + 2}] = ${a} & ${b} | ${c} & (${a} ^ ${b});`;
}).join('\n')}
endmodule`;
