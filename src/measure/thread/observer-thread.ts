import { parentPort } from 'node:worker_threads';
import { problemOf, type Problem } from '../../api/failure.js';
import { logTo, type LogLevel } from '../../api/log.js';
import type { Sighting } from '../../kube/watched.js';
import type { SessionOptions } from '../recorder.js';
import { Session, type Identity } from './session.js';
import { reportMemory } from './memory-gauge.js';

// The entry point of the observer's thread: it passes each message on to its Session.

export type Methods = Pick<
  Session,
  | 'arm'
  | 'setChurning'
  | 'expectChanges'
  | 'recordWrites'
  | 'recordCalls'
  | 'followPods'
  | 'peek'
  | 'hurry'
  | 'finish'
  | 'nextDocuments'
  | 'end'
>;

export type ToThread =
  | { session: number; create: { identity: Identity; options: SessionOptions; wantsSamples: boolean } }
  | { session: number; call: number; method: keyof Methods; args: unknown[] };

export type Notice =
  | { log: [LogLevel, string, Record<string, unknown>?] }
  | { line: string }
  | { sample: [string, number] }
  | { sighted: Sighting[] }
  | { failed: Problem };

export type FromThread = { call: number; value?: unknown; problem?: Problem } | ({ session: number } & Notice);

const port = parentPort!;
const sessions = new Map<number, Session>();
const report = (message: FromThread) => port.postMessage(message);

async function handle(order: ToThread): Promise<void> {
  const { session } = order;
  if ('create' in order) {
    const { identity, options, wantsSamples } = order.create;
    const created = new Session(identity, options, {
      log: logTo((...log) => report({ session, log })),
      line: (line) => report({ session, line: JSON.stringify(line) }),
      sample: wantsSamples ? (...sample) => report({ session, sample }) : undefined,
      sighted: (sighted) => report({ session, sighted }),
      failed: (failed) => report({ session, failed }),
    });
    return void sessions.set(session, created);
  }
  const { call, method, args } = order;
  try {
    const target = sessions.get(session)!;
    const value = await (target[method] as (...args: unknown[]) => unknown).apply(target, args);
    if (method === 'end') sessions.delete(session);
    report({ call, value });
  } catch (error) {
    report({ call, problem: problemOf(error) });
  }
}

reportMemory('observer');
port.on('message', (order: ToThread) => void handle(order));
