import { createRequire } from 'node:module';
import { Failure, messageOf } from '../../api/failure.js';
import type { WaitOptions } from '../../api/workload.js';
import { isStale, NOT_SEEN, type Rule } from '../../kube/watched.js';

interface Jq {
  json(input: unknown, filter: string): unknown;
}

let loading: Promise<Jq> | undefined;
const loadJq = () => (loading ??= createRequire(import.meta.url)('jq-web') as Promise<Jq>);

/** Ready when each expression, applied to `.status`, has an output equal to its value. */
export async function statusPathRule(paths: NonNullable<WaitOptions['customStatusPaths']>): Promise<Rule> {
  const jq = await loadJq();
  // An expression that trips over a status not yet filled in means "not yet".
  const checks = paths.map(
    ({ key, value }) => `(try any((${key}\n); tostring == ${JSON.stringify(value)}) catch false)`,
  );
  const firstUnmet = (status: unknown) => (jq.json(status ?? {}, `[${checks.join()}]`) as boolean[]).indexOf(false);
  try {
    firstUnmet({});
  } catch (error) {
    const cause = /jq: error: (.*?)(?: at <top-level>|$)/m.exec(messageOf(error))?.[1];
    throw new Failure('InvalidSpec', `not a valid jq expression: ${cause ?? messageOf(error)}`);
  }
  const reasons = paths.map(({ key, value }) => `${key} is not ${value}`);
  return (object) => {
    // Right after a patch the status is still that of the old spec.
    if (isStale(object)) return NOT_SEEN;
    return reasons[firstUnmet(object.status)] ?? true;
  };
}
