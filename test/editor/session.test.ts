// The orders of events that a real editor gives only now and then.
import { setImmediate as settled } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { commands } from 'vscode';
import { PanelView } from '../../client/host/panel-view';
import { Session } from '../../client/host/session';

vi.mock('../../client/host/server-link', () => ({ isNetlistDocument: () => true }));
vi.mock('vscode', () => ({
  EventEmitter: class {
    fire = vi.fn();
    event = vi.fn();
  },
  Disposable: { from: vi.fn() },
  commands: { executeCommand: vi.fn() },
  window: {
    onDidChangeActiveTextEditor: vi.fn(),
    registerWebviewViewProvider: vi.fn(),
    visibleTextEditors: [],
  },
  workspace: { onDidCloseTextDocument: vi.fn(), onDidOpenTextDocument: vi.fn() },
}));

/** A session on a netlist with one flop, whose server answers each question only when told to. */
async function opened() {
  const handlers = {};
  const questions = [];
  const server = {
    inputCount: 0,
    client: { protocol2CodeConverter: { asLocation: () => ({}) } },
    on: (name, handle) => (handlers[name] = handle),
    request: () => new Promise((resolve) => questions.push(resolve)),
  };
  const session = new Session(server);
  const answer = (flopCount, index = -1) => (questions.at(index)({ flopCount }), settled());
  const check = () => handlers['stuckat/changed']({ uri: 'first' });
  session.follow({ uri: 'first' });
  await answer(1);
  return { session, server, answer, check };
}

test('proofs that arrive late do not make the views start afresh', async () => {
  const { session, answer, check } = await opened();
  const { revision } = session;
  check();
  await answer(1);
  expect([session.revision, session.checkCount]).toEqual([revision, 1]);
});

test.each([
  ['an edit that the overview does not show', 1, 1],
  ['a new overview', 0, 2],
])('%s makes the views start afresh', async (_, inputCount, flopCount) => {
  const { session, server, answer, check } = await opened();
  const { revision } = session;
  server.inputCount = inputCount;
  check();
  await answer(flopCount);
  expect(session.revision).toBeGreaterThan(revision);
});

test('an overview that a later one has overtaken is dropped', async () => {
  const { session, answer, check } = await opened();
  check();
  check();
  await answer(3);
  await answer(2, -2);
  expect(session.overview).toEqual({ flopCount: 3 });
});

test('an overview of the last netlist is dropped', async () => {
  const { session, answer, check } = await opened();
  check();
  session.follow({ uri: 'second' });
  await answer(2, -2);
  expect(session.overview).toBeUndefined();
});

test.each([
  ['shows', 'first', 1],
  ['is dropped once the user has gone to another file', 'second', 0],
])('a place that is found late %s', async (_, uri, opens) => {
  const { session, answer } = await opened();
  commands.executeCommand.mockClear();
  const revealing = new PanelView({}, session).receive({ kind: 'reveal', target: {} });
  session.follow({ uri });
  await answer(0, 1);
  await revealing;
  expect(commands.executeCommand).toHaveBeenCalledTimes(opens);
});
