import { Failure } from '../../api/failure.js';
import { resourcePath, SECRETS } from '../../kube/discovery.js';
import { checkedToken } from '../../sink/tokens.js';
import type { OperatorContext } from '../runtime/controller.js';

/** Reads a sink's bearer token as the given account: the operator itself may read no Secret. */
export async function readSinkToken(
  context: Pick<OperatorContext, 'clientAs' | 'signal'>,
  namespace: string,
  serviceAccountName: string | undefined,
  { name, key }: { name: string; key: string },
): Promise<string> {
  const client = context.clientAs(namespace, serviceAccountName);
  try {
    const path = resourcePath(SECRETS, namespace, name);
    const secret = await client.getOrUndefined<{ data?: Record<string, string> }>(path, { signal: context.signal });
    const encoded = secret?.data?.[key];
    if (typeof encoded !== 'string')
      throw new Failure('InvalidSpec', `spec.auth: Secret ${name} ${secret ? `has no key ${key}` : 'does not exist'}`);
    return checkedToken(Buffer.from(encoded, 'base64').toString(), `spec.auth: key ${key} of Secret ${name}`);
  } finally {
    client.close();
  }
}
