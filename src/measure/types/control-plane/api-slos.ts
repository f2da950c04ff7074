// Kubernetes' SLOs on API calls (kubernetes/community, sig-scalability/slos), computed as clusterloader2 does.

import type { Slo } from '../../../api/control-plane.js';
import { callOf, callText, isStream, type ApiCall } from './api-calls.js';
import { valuesIn } from './metrics-page.js';

export const WINDOW_MS = 300_000;
const WINDOW_STEP_MS = 60_000;

/** The SLOs leave out custom, aggregated and virtual resources. */
const BUILT_IN_GROUP =
  /^(|apps|batch|policy|autoscaling|(admissionregistration|apiextensions|apiregistration|certificates|coordination|discovery|events|flowcontrol\.apiserver|networking|node|rbac\.authorization|resource|scheduling|storage)\.k8s\.io)$/;

type Objective = Pick<Slo, 'name' | 'scope' | 'limit'>;
/** How many calls took at most each bound, in seconds. */
type Buckets = Map<number, number>;

function objectiveOf(call: ApiCall): Objective | undefined {
  if (!call.resource || !BUILT_IN_GROUP.test(call.group) || isStream(call)) return undefined;
  const [scope, isSingle] = [callText(call), call.scope === 'resource'];
  if (call.verb === 'GET' || call.verb === 'LIST')
    return { name: 'read-calls', scope, limit: isSingle ? 1000 : 30_000 };
  return isSingle ? { name: 'mutating-calls', scope, limit: 1000 } : undefined;
}

/** PromQL's histogram_quantile. */
export function bucketQuantile(quantile: number, buckets: Buckets): number {
  const rank = quantile * buckets.get(Infinity)!;
  let [lower, below] = [0, 0];
  for (const [bound, count] of [...buckets].sort(([a], [b]) => a - b)) {
    if (count >= rank) return bound === Infinity ? lower : lower + ((bound - lower) * (rank - below)) / (count - below);
    [lower, below] = [bound, count];
  }
  return lower;
}

/** PromQL's quantile_over_time. */
function valueQuantile(quantile: number, values: number[]): number {
  const [sorted, place] = [values.toSorted((a, b) => a - b), quantile * (values.length - 1)];
  const [below, above] = [sorted[Math.floor(place)]!, sorted[Math.ceil(place)]!];
  return below + (above - below) * (place % 1);
}

export class ApiSlos {
  private growth = new Map<string, number>();
  private readonly bounds = new Set<number>();
  private readonly past: { at: number; growth: Map<string, number> }[];
  /** By scope, the P99 of each window of five minutes. */
  private readonly windows = new Map<string, number[]>();

  constructor(beganAt: number) {
    this.past = [{ at: beganAt, growth: new Map() }];
  }

  get hasWindows(): boolean {
    return this.windows.size > 0;
  }

  /** `growth` is that of the SLI's buckets since the job began; `page` has them all, also those that did not grow. */
  update(growth: Map<string, number>, page: Map<string, number>, at: number): void {
    for (const key of page.keys()) this.bounds.add(boundIn(key));
    this.growth = new Map(growth);
    if (at - this.past.at(-1)!.at >= WINDOW_STEP_MS) this.past.push({ at, growth: this.growth });
    const start = this.past.findLastIndex((each) => at - each.at >= WINDOW_MS);
    if (start < 0) return;
    this.past.splice(0, start);
    for (const [scope, { buckets }] of this.since(this.past[0]!.growth)) {
      if (!this.windows.has(scope)) this.windows.set(scope, []);
      this.windows.get(scope)!.push(bucketQuantile(0.99, buckets));
    }
  }

  result(): Slo[] {
    return [...this.since(new Map())].map(([scope, { objective, buckets }]) => {
      const windows = this.windows.get(scope);
      const P99 = Math.round(1000 * (windows ? valueQuantile(0.99, windows) : bucketQuantile(0.99, buckets)));
      const { name, limit } = objective;
      return { name, scope, P99, limit, met: P99 <= limit, count: buckets.get(Infinity)! };
    });
  }

  private since(before: Map<string, number>) {
    const scopes = new Map<string, { objective: Objective; buckets: Buckets }>();
    for (const [key, count] of this.growth) {
      const [objective, added] = [objectiveOf(callOf(key)), count - (before.get(key) ?? 0)];
      if (!objective || added === 0) continue;
      if (!scopes.has(objective.scope))
        scopes.set(objective.scope, { objective, buckets: new Map([...this.bounds].map((bound) => [bound, 0])) });
      const { buckets } = scopes.get(objective.scope)!;
      buckets.set(boundIn(key), (buckets.get(boundIn(key)) ?? 0) + added);
    }
    return scopes;
  }
}

const boundIn = (key: string): number => Number(valuesIn(key).at(-1)!.replace('+Inf', 'Infinity'));
