import type { Method, Params, Result } from '../../../server/fronts/lsp/protocol';
import type { FromPage, ToPage } from '../messages';

const api = acquireVsCodeApi();
const waiting = new Map<number, (result: unknown) => void>();
let lastId = 0;

export const send = (message: FromPage): void => api.postMessage(message);

/** Asks the language server about the current netlist. Undefined if an edit overtook the question. */
export function request<Name extends Method>(
  method: Name,
  params: Params<Name>,
): Promise<Result<Name> | undefined> {
  return new Promise((resolve) => {
    waiting.set(++lastId, resolve as (result: unknown) => void);
    send({ kind: 'request', id: lastId, method, params });
  });
}

export function listen(handle: (message: Exclude<ToPage, { kind: 'answer' }>) => void): void {
  window.addEventListener('message', ({ data }: MessageEvent<ToPage>) => {
    if (data.kind !== 'answer') return handle(data);
    waiting.get(data.id)?.(data.result);
    waiting.delete(data.id);
  });
  send({ kind: 'ready' });
}
