// The kubeconfig's `auth-provider: oidc`: refreshes the id-token, and writes the new tokens back as kubectl does.

import { realpath, rename, stat, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { Failure, messageOf } from '../api/failure.js';
import type { AuthProvider } from './connection-data.js';
import { basicAuthorization } from './dial.js';
import { findEntry, readKubeconfig } from './kubeconfig-file.js';
import { readText } from './read-text.js';
import { webRequest, type WebOptions } from './web-request.js';

type Config = Record<string, string | undefined>;

const EXPIRY_MARGIN_MS = 10_000;
const ISSUER_TIMEOUT_MS = 30_000;

/** Tokens that could not be written to the file, which therefore holds a spent refresh token. */
const unsaved = new WeakMap<AuthProvider, Config>();

function expiryOf(token = ''): number {
  try {
    const { exp } = JSON.parse(Buffer.from(token.split('.')[1]!, 'base64url').toString()) as { exp?: number };
    return (exp ?? 0) * 1000 - EXPIRY_MARGIN_MS;
  } catch {
    return 0;
  }
}

export async function idToken(provider: AuthProvider): Promise<{ token: string; expiresAt: number }> {
  const config = unsaved.get(provider) ?? (await savedConfig(provider));
  let token = config['id-token'];
  if (!token || expiryOf(token) <= Date.now()) {
    const tokens = await refresh(config, dirname(provider.origin.path)).catch((error: unknown) => {
      throw new Failure('Forbidden', `cannot refresh the OIDC token: ${messageOf(error)}`);
    });
    token = tokens['id-token'];
    await save(provider.origin, tokens).then(
      () => unsaved.delete(provider),
      (error: unknown) => {
        unsaved.set(provider, { ...config, ...tokens });
        process.emitWarning(`the new OIDC tokens are not saved in ${provider.origin.path}: ${messageOf(error)}`);
      },
    );
  }
  return { token, expiresAt: expiryOf(token) };
}

/** Read afresh, since a kubectl may have spent the refresh token in the meantime. */
async function savedConfig({ origin, config }: AuthProvider): Promise<Config> {
  const file = await readKubeconfig(origin.path).catch(() => undefined);
  const saved = findEntry(file ? [file] : [], 'user', origin.user)?.fields['auth-provider'] as AuthProvider | undefined;
  return saved?.config ?? config ?? {};
}

async function refresh(config: Config, directory: string): Promise<{ 'id-token': string; 'refresh-token': string }> {
  const { 'idp-issuer-url': issuer, 'client-id': id, 'client-secret': secret = '', 'refresh-token': spent } = config;
  if (!issuer || !id || !spent)
    throw new Error(
      'the id-token has expired, and refresh-token, client-id or idp-issuer-url is not set; log in again',
    );
  const { 'idp-certificate-authority': caFile, 'idp-certificate-authority-data': caData } = config;
  const ca = caData ? Buffer.from(caData, 'base64').toString() : caFile && readText(resolve(directory, caFile));
  const ask = async (url: string, options?: WebOptions) => {
    const { status, body } = await webRequest(url, { ...options, ca, timeoutMs: ISSUER_TIMEOUT_MS, maxBytes: 1 << 20 });
    try {
      return { status, reply: Object(JSON.parse(body.toString())) as Config };
    } catch {
      return { status, reply: {} as Config };
    }
  };
  const discovery = await ask(`${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`);
  const endpoint = discovery.reply.token_endpoint;
  if (!endpoint) throw new Error(`${issuer} answered ${discovery.status}, and named no token_endpoint`);
  const exchange = (fields: Record<string, string>, headers?: Record<string, string>) =>
    ask(endpoint, {
      method: 'POST',
      headers: { 'content-type': 'application/x-www-form-urlencoded', accept: 'application/json', ...headers },
      body: new URLSearchParams({ grant_type: 'refresh_token', refresh_token: spent, ...fields }).toString(),
    });
  // Issuers differ in where they want the client's name and secret: in a header, or in the form.
  let answer = await exchange(
    {},
    { authorization: basicAuthorization(encodeURIComponent(id), encodeURIComponent(secret)) },
  );
  if (answer.status !== 200) answer = await exchange({ client_id: id, ...(secret && { client_secret: secret }) });
  const { id_token: token, refresh_token: rotated, error = 'no id_token' } = answer.reply;
  if (!token) throw new Error(`${issuer} answered ${answer.status} (${error.slice(0, 100)}); log in again`);
  return { 'id-token': token, 'refresh-token': rotated || spent };
}

/** Changes only the two tokens, and replaces the file in one step so that a crash cannot leave half of it. */
async function save(origin: AuthProvider['origin'], tokens: Config): Promise<void> {
  const { parseDocument } = await import('yaml');
  const path = await realpath(origin.path);
  const before = readText(path);
  const document = parseDocument(before, { uniqueKeys: false, merge: true });
  const position = (document.toJS() as { users: { name: string }[] }).users.findIndex(
    ({ name }) => name === origin.user,
  );
  if (position < 0 || document.errors.length > 0) throw new Error('the file cannot be edited safely');
  for (const [key, value] of Object.entries(tokens))
    document.setIn(['users', position, 'user', 'auth-provider', 'config', key], value);
  const after = /^\s*\{/.test(before) ? JSON.stringify(document, null, 2) : document.toString({ lineWidth: 0 });
  const draft = `${path}.${process.pid}.tmp`;
  await writeFile(draft, after, { mode: (await stat(path)).mode });
  await rename(draft, path);
}
