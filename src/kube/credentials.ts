import { existsSync } from 'node:fs';
import { Failure } from '../api/failure.js';
import type { Connection, User } from './connection-data.js';
import { basicAuthorization } from './dial.js';
import { readText } from './read-text.js';

export interface Credential {
  authorization?: string;
  cert?: string;
  key?: string;
  expiresAt: number;
  /** Counts the renewals of one login, so that a thread can say which credential was refused. */
  serial: number;
}

const REREAD_FILES_MS = 60_000;
/** A login that hands out expired credentials is not repeated for every request. */
const SHORTEST_USE_MS = 1000;

/** The user's current token and certificate, renewed when they expire or are refused. */
export class Credentials {
  private held?: Credential;
  private isRefused = false;
  private loading?: Promise<Credential>;

  constructor(private readonly renew: (stale?: Credential) => Promise<Credential>) {}

  current(): Credential | Promise<Credential> {
    if (this.held && !this.isRefused && this.held.expiresAt > Date.now()) return this.held;
    return (this.loading ??= this.renew(this.held)
      .then((credential) => {
        this.isRefused = false;
        return (this.held = credential);
      })
      .finally(() => (this.loading = undefined)));
  }

  /** Many requests are refused together; only the first of them causes a renewal. */
  refused({ serial }: Pick<Credential, 'serial'>): void {
    if (this.held?.serial === serial) this.isRefused = true;
  }
}

/** Credentials that this thread gets itself: from the kubeconfig, from files, or by logging in. */
export const ownCredentials = (connection: Connection): Credentials =>
  new Credentials(async (stale) => {
    const { expiresAt, ...rest } = await load(connection);
    return { ...rest, expiresAt: Math.max(expiresAt, Date.now() + SHORTEST_USE_MS), serial: (stale?.serial ?? 0) + 1 };
  });

function staticAuthorization({ token, tokenFile, username, password = '' }: User): string | undefined {
  // With both, the file wins for as long as it is there.
  const bearer = (tokenFile && (!token || existsSync(tokenFile)) && readText(tokenFile).trim()) || token?.trim();
  if (bearer) return `Bearer ${bearer}`;
  return username && basicAuthorization(username, password);
}

async function load(connection: Connection): Promise<Omit<Credential, 'serial'>> {
  const { user } = connection;
  const credential = {
    authorization: staticAuthorization(user),
    cert: user.cert ?? (user.certFile && readText(user.certFile)),
    key: user.key ?? (user.keyFile && readText(user.keyFile)),
    expiresAt: Date.now() + REREAD_FILES_MS,
  };
  if (credential.authorization) return credential;
  // As in kubectl, a certificate in the kubeconfig keeps the plugin from running.
  if (user.exec && !credential.cert) return (await import('./credential-plugin.js')).runPlugin(user.exec, connection);
  if (!user.authProvider) return credential;
  const { name } = user.authProvider;
  if (name !== 'oidc')
    throw new Failure('InvalidSpec', `kubeconfig auth-provider "${name}" is retired; use its exec plugin`);
  const { token, expiresAt } = await (await import('./oidc.js')).idToken(user.authProvider);
  return { ...credential, authorization: `Bearer ${token}`, expiresAt };
}
