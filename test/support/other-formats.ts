// Small netlists in the formats other than .bench and Verilog.

export const blif = `# A counter's bit, with a carry.
.model bit
.inputs clk en \\
  load d
.outputs q carry en
.names load d t next
11- 1
0-1 1
.subckt half a=q b=en s=t c=carry
.latch next q re clk 2
.end

.model half
.inputs a b
.outputs s c
.names a b s
01 1
10 1
.names a b c
0- 0
-0 0
.end
`;

export const aiger = `aag 7 2 1 3 3
2
4
6 13
6
13
1
8 6 3
10 7 2
12 11 9
i0 toggle
i1 spare input
l0 state
o0 state
o1 next
c
A flop that toggles.
`;

export const isc = `* c17
  1   1gat inpt  1  0  >sa1
  2   2gat inpt  1  0  >sa1
  3   3gat inpt  2  0  >sa0 >sa1
  8   8fan from  3gat  >sa1
  9   9fan from  3gat  >sa1
  6   6gat inpt  1  0
  7   7gat inpt  1  0
 10  10gat nand  1  2
      1  8
 11  11gat nand  2  2
      9  6
 14  14fan from 11gat
 15  15fan from 11gat
 16  16gat nand  2  2
      2 14
 20  20fan from 16gat
 21  21fan from 16gat
 19  19gat nand  1  2
     15  7
 22  22gat nand  0  2
     10 20
 23  23gat nand  0  2
     21 19
`;

const cell = (type, connections, parameters = {}) => ({ type, parameters, connections });

export const jsonOf = (ports, cells, netnames = {}) =>
  JSON.stringify({ creator: 'Yosys', modules: { chip: { ports, cells, netnames } } }, null, 1);

export const yosysJson = jsonOf(
  {
    clk: { direction: 'input', bits: [2] },
    a: { direction: 'input', bits: [3, 4], offset: 4, upto: 1 },
    y: { direction: 'output', bits: [6, '1', 3] },
  },
  {
    g: cell('sky130_fd_sc_hd__nand2b_1', { A_N: [3], B: [4], Y: [5] }),
    f: cell('sky130_fd_sc_hd__dfxtp_1', { CLK: [2], D: [5], Q: [6] }),
  },
  { $made: { hide_name: 1, bits: [5] }, inner: { hide_name: 0, bits: [5] } },
);
