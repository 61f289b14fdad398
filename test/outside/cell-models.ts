// Verilog models of library cells, by a tool that shares no code with the product.
import { libraries, real } from './real-files';
import { shared } from './shared';

const { modelOf, pinsOf, readCells } = await import(shared('tools/cell-models.mjs'));
const kits = new Map();

export function cellsOf(kit) {
  if (!kits.has(kit)) kits.set(kit, readCells([real(libraries[kit])]));
  return kits.get(kit);
}

export const isOutputOf = (cell, pin) =>
  pinsOf(cell, 'output').some(({ names }) => names.includes(pin));

/** The models of the cells that a netlist names, each changed by `edit`. */
export function modelsFor(netlist, kit, edit = (model) => model) {
  const cells = cellsOf(kit);
  const used = [...new Set(netlist.match(/\w+/g))].filter((word) => cells.has(word));
  return `\`timescale 1ns/1ps\n${used.map((name) => edit(modelOf(cells.get(name)))).join('')}`;
}
