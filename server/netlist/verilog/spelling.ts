import type { Instance, Module, Signal } from '../design';
import { verilogName } from './lexer';

/** How a statement of its module names a signal or an instance. */
export const spellingOf = ({ name, spelling }: Instance | Signal): string =>
  spelling ?? verilogName(name);

/** The same for one net. Undefined if it has no name. */
export function netText(module: Module, wanted: number): string | undefined {
  const net = module.portNets.get(wanted) ?? wanted;
  const signal = module.netSignal[net];
  return (
    signal &&
    spellingOf(signal) + (signal.range ? module.netName(net).slice(signal.name.length) : '')
  );
}
