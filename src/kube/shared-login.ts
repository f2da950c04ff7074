// One login for a whole process. The thread that read the kubeconfig has the terminal, so it runs the plugin or
// refreshes the token, and the other threads ask it.

import { randomUUID } from 'node:crypto';
import { BroadcastChannel } from 'node:worker_threads';
import { Failure, messageOf } from '../api/failure.js';
import type { Connection } from './connection-data.js';
import { Credentials, ownCredentials, type Credential } from './credentials.js';

interface Question {
  replyTo: string;
  staleSerial?: number;
}

type Answer = { credential: Credential } | { reason: Failure['reason']; message: string };

const logins = new Map<string, Credentials>();

const listen = <Message>(channel: BroadcastChannel, listener: (message: Message) => void) =>
  Object.assign(channel, { onmessage: ({ data }: { data: Message }) => listener(data) });

/** Makes this thread the one that logs in for the connection that is returned, and for its copies. */
export function shareLogin(connection: Connection): Connection {
  if (!connection.user.exec && !connection.user.authProvider) return connection;
  const [loginId, credentials] = [randomUUID(), ownCredentials(connection)];
  logins.set(loginId, credentials);
  const reply = async ({ replyTo, staleSerial }: Question) => {
    if (staleSerial !== undefined) credentials.refused({ serial: staleSerial });
    const answer: Answer = await Promise.resolve(credentials.current()).then(
      (credential) => ({ credential }),
      (error: unknown) => ({
        reason: error instanceof Failure ? error.reason : 'Forbidden',
        message: messageOf(error),
      }),
    );
    const channel = new BroadcastChannel(replyTo);
    channel.postMessage(answer);
    channel.close();
  };
  listen(new BroadcastChannel(loginId), (question: Question) => void reply(question)).unref();
  return { ...connection, loginId };
}

async function askOwner(loginId: string, stale?: Credential): Promise<Credential> {
  const replyTo = randomUUID();
  const [owner, replies] = [new BroadcastChannel(loginId), new BroadcastChannel(replyTo)];
  owner.postMessage({ replyTo, staleSerial: stale?.serial } satisfies Question);
  owner.close();
  const answer = await new Promise<Answer>((resolve) => listen(replies, resolve));
  replies.close();
  if ('credential' in answer) return answer.credential;
  throw new Failure(answer.reason, answer.message);
}

export function credentialsOf(connection: Connection): Credentials {
  const { loginId } = connection;
  if (!loginId) return ownCredentials(connection);
  if (!logins.has(loginId)) logins.set(loginId, new Credentials((stale) => askOwner(loginId, stale)));
  return logins.get(loginId)!;
}
