import type { Method, Params, Refusal, Result, Shown } from '../../server/fronts/lsp/protocol';
import { type Child, element, fill, link } from '../panel/widgets/dom';
import { request, send } from '../panel/widgets/host';

/** One view of the Logic tab. */
export interface View {
  readonly element: HTMLElement;
  /** Asks again, when the view comes into sight and after each change of the netlist. */
  refresh(): void;
}

const millisecondsBeforeNotice = 300;

export const showInEditor = (shown?: Shown): void =>
  send({ kind: 'command', command: 'showLogic', argument: { shown } });

export const netLink = (text: string, name = text): HTMLElement =>
  link(text, () => send({ kind: 'reveal', target: { kind: 'net', name } }));

export const dim = (...children: Child[]): HTMLElement => element('p', 'dim', ...children);

/**
 * Returns a way to ask questions, of which only the latest gets its answer. While it takes long, and
 * if it is refused, `status` says so and the answer is undefined.
 */
export function asker<Name extends Method>(
  method: Name,
  status: HTMLElement,
  onAnswer: (answer: Exclude<Result<Name>, Refusal> | undefined) => void,
): (params: Params<Name>) => Promise<void> {
  let latest = 0;
  return async (params) => {
    const question = ++latest;
    const timer = setTimeout(
      () => question === latest && fill(status, dim('Working…')),
      millisecondsBeforeNotice,
    );
    const answer = (await request(method, params)) ?? { refusal: 'This did not finish.' };
    clearTimeout(timer);
    if (question !== latest) return;
    const { refusal } = answer as Partial<Refusal>;
    fill(status, refusal && element('p', 'notice', refusal));
    onAnswer(refusal ? undefined : (answer as Exclude<Result<Name>, Refusal>));
  };
}

/** A text field that acts on Enter. */
export function field(
  label: string,
  placeholder: string,
  onEnter: () => void,
): HTMLElementTagNameMap['vscode-textfield'] {
  return element('vscode-textfield', {
    label,
    placeholder,
    onkeydown: ({ key }) => void (key === 'Enter' && onEnter()),
  });
}
