import { createHmac } from 'node:crypto';
import type { BurnerJob, RunInput } from '../../../api/burner-job.js';
import type { Measurement } from '../../../api/measurement.js';
import type { KubeObject } from '../../../api/resource.js';
import { ApiError, hasStatus, type KubeClient } from '../../../kube/client.js';
import { CONFIG_MAPS, resourcePath, SECRETS } from '../../../kube/discovery.js';
import { configOf } from '../../measurement/spec.js';
import type { OperatorContext } from '../../runtime/controller.js';

// A run's inputs are the Measurements, ConfigMaps and Secrets that its spec names. A digest stands for each one's content.

export type InputName = Pick<RunInput, 'kind' | 'name'>;
export type DataObject = KubeObject & { data?: object; binaryData?: object };

/** In place of a digest. */
export const ABSENT = 'absent';
export const UNREADABLE = 'unreadable';

export const resourceOf = ({ kind }: InputName) => (kind === 'Secret' ? SECRETS : CONFIG_MAPS);

export function inputsNamedBy({ measurementRefs = [], filesFrom = [], varsFrom = [] }: BurnerJob['spec']): InputName[] {
  const references = {
    Measurement: measurementRefs,
    ConfigMap: [...filesFrom, ...varsFrom].flatMap(({ configMapRef }) => configMapRef ?? []),
    Secret: varsFrom.flatMap(({ secretRef }) => secretRef ?? []),
  };
  return (['Measurement', 'ConfigMap', 'Secret'] as const).flatMap((kind) =>
    [...new Set(references[kind].map(({ name }) => name))].map((name) => ({ kind, name })),
  );
}

/** The API server gives keys in sorted order, so equal content gives equal text. */
const digestOf = (content: unknown, key = '') =>
  createHmac('sha256', key).update(JSON.stringify(content)).digest('hex').slice(0, 16);

/** A Secret's digest is keyed with its random UID, so that a reader of the status cannot test guesses against it. */
export const dataDigest = ({ kind }: InputName, { metadata, data = {}, binaryData = {} }: DataObject) =>
  digestOf([data, binaryData], kind === 'Secret' ? metadata.uid : '');

export function measurementDigest(context: OperatorContext, namespace: string, name: string): string {
  const spec = context.cache<Measurement>('Measurement').get(`${namespace}/${name}`)?.spec;
  return spec ? digestOf([configOf(spec), spec.selector]) : ABSENT;
}

/** Rejects only when the API server gave no verdict. */
export async function readDigest(client: KubeClient, namespace: string, input: InputName, signal: AbortSignal) {
  try {
    const path = resourcePath(resourceOf(input), namespace, input.name);
    const found = await client.getOrUndefined<DataObject>(path, { signal });
    return found ? dataDigest(input, found) : ABSENT;
  } catch (error) {
    if (signal.aborted || (error instanceof ApiError && !hasStatus(error, 400, 403))) throw error;
    return UNREADABLE;
  }
}

/** The inputs as they are now. ConfigMaps and Secrets are read as the run's account. */
export async function readInputs(context: OperatorContext, { metadata, spec }: BurnerJob): Promise<RunInput[]> {
  const client = context.clientAs(metadata.namespace, spec.serviceAccountName);
  const digest = async (input: InputName) =>
    input.kind === 'Measurement'
      ? measurementDigest(context, metadata.namespace, input.name)
      : readDigest(client, metadata.namespace, input, context.signal);
  try {
    return await Promise.all(inputsNamedBy(spec).map(async (input) => ({ ...input, digest: await digest(input) })));
  } finally {
    client.close();
  }
}
