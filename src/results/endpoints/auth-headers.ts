// The headers that identify us to Prometheus or an indexer.

import { Failure } from '../../api/failure.js';
import type { Credentials } from '../../api/metrics-endpoint.js';
import { basicAuthorization } from '../../kube/dial.js';
import type { Access } from '../../workload/access.js';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const OUR_OWN = /^(connection|content-(length|type)|expect|host|keep-alive|transfer-encoding|upgrade)$/i;

/** What is wrong, by field. */
export function credentialProblems(credentials: Credentials, prefix = ''): Record<string, string | undefined> {
  const { username, passwordSecretRef, headers = {}, headersFrom = [] } = credentials;
  const nameProblem = (names: string[]) => {
    const bad = names.find((name) => !HEADER_NAME.test(name) || OUR_OWN.test(name));
    // Only up to a colon: what follows may be the secret value, pasted along with the name.
    return bad === undefined ? undefined : `"${bad.replace(/:.*/s, ':')}" is not the name of a header that can be set`;
  };
  return {
    [`${prefix}username`]: passwordSecretRef && !username ? 'is required with passwordSecretRef' : undefined,
    [`${prefix}headers`]: nameProblem(Object.keys(headers)),
    [`${prefix}headersFrom`]: nameProblem(headersFrom.map(({ name }) => name)),
  };
}

async function authorizationOf(credentials: Credentials, access: Access): Promise<string | undefined> {
  const { tokenSecretRef, tokenFile, passwordSecretRef, username } = credentials;
  if (tokenSecretRef) return `Bearer ${(await access.readSecret(tokenSecretRef.name, tokenSecretRef.key)).trim()}`;
  if (tokenFile) return `Bearer ${access.readFile(tokenFile).trim()}`;
  if (credentials.token) return `Bearer ${credentials.token.trim()}`;
  if (!username) return undefined;
  const password = passwordSecretRef
    ? (await access.readSecret(passwordSecretRef.name, passwordSecretRef.key)).replace(/\r?\n$/, '')
    : (credentials.password ?? '');
  return basicAuthorization(username, password);
}

export async function authHeaders(credentials: Credentials, access: Access): Promise<Record<string, string>> {
  const authorization = await authorizationOf(credentials, access);
  const entries = Object.entries({ ...(authorization && { authorization }), ...credentials.headers });
  for (const { name, secretRef, prefix = '' } of credentials.headersFrom ?? [])
    entries.push([name, prefix + (await access.readSecret(secretRef.name, secretRef.key)).trim()]);
  const [unfit] = entries.find(([, value]) => /[^\t -~]/.test(value.trim())) ?? [];
  if (unfit)
    throw new Failure('InvalidSpec', `metricsEndpoints: the value of header ${unfit} is not one line of ASCII`);
  return Object.fromEntries(entries.map(([name, value]) => [name.toLowerCase(), value.trim()]));
}
