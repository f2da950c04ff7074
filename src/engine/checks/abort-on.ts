import type { AbortOn } from '../../api/burner-job.js';
import { durationMs, formatDuration } from '../../api/duration.js';
import { Failure, problemOf } from '../../api/failure.js';
import { onAbort } from '../../kube/abort.js';
import { NODES } from '../../kube/discovery.js';
import { watch } from '../../kube/watch.js';
import { someOf } from '../deletion/wait-until-gone.js';
import { isReady } from './health.js';
import type { Run } from '../run/run.js';
import type { Watched } from '../waiting/readiness-rules.js';

// spec.abortOn: stops the load when the API server or the nodes suffer.

/** Fewer attempts than this say nothing about a share or a percentile. */
const LEAST_ATTEMPTS = 20;
const SLICES = 30;

function guardApi(run: Run, { apiErrorPercent, apiLatency, window = '30s' }: AbortOn, signal: AbortSignal): void {
  const slowMs = apiLatency === undefined ? Infinity : durationMs(apiLatency);
  const slices = [{ attempts: 0, failed: 0, slow: 0 }];
  run.onAttempt = ({ path, status, ms }) => {
    if (path.includes('watch=true')) return;
    const slice = slices.at(-1)!;
    slice.attempts++;
    if (status === 0 || status === 429 || status >= 500) slice.failed++;
    if (ms > slowMs) slice.slow++;
  };
  const judge = () => {
    const total = (field: keyof (typeof slices)[0]) => slices.reduce((sum, slice) => sum + slice[field], 0);
    const [attempts, failed, slow] = [total('attempts'), total('failed'), total('slow')];
    if (slices.push({ attempts: 0, failed: 0, slow: 0 }) > SLICES) slices.shift();
    if (attempts < LEAST_ATTEMPTS) return;
    const of = `of ${attempts} API calls within ${formatDuration(durationMs(window))}`;
    if ((failed * 100) / attempts > (apiErrorPercent ?? 100)) {
      run.abort(new Failure('Aborted', `${failed} ${of} failed, over abortOn.apiErrorPercent of ${apiErrorPercent}`));
    } else if (slow > attempts / 100) {
      run.abort(new Failure('Aborted', `${slow} ${of} took over abortOn.apiLatency of ${formatDuration(slowMs)}`));
    }
  };
  const timer = setInterval(judge, Math.max(10, durationMs(window) / SLICES));
  onAbort(signal, () => clearInterval(timer));
}

async function guardNodes(run: Run, limit: number, signal: AbortSignal): Promise<void> {
  const unready = new Set<string>();
  const { synced, done } = watch<Watched>(run.client, NODES, {
    signal,
    onEvent({ type, object }) {
      if (type === 'DELETED' || isReady(object)) unready.delete(object.metadata.name);
      else unready.add(object.metadata.name);
      if (unready.size < limit) return;
      run.abort(
        new Failure('Aborted', `nodes not Ready (abortOn.nodesNotReady is ${limit}): ${someOf(unready, unready.size)}`),
      );
    },
  });
  // Without its watch the guard cannot work, so the run must not go on.
  done.catch((error: unknown) =>
    run.abort(new Failure(problemOf(error).reason, `abortOn.nodesNotReady: ${problemOf(error).message}`)),
  );
  await synced;
}

/** Aborts the run when the cluster suffers, until `signal` aborts. */
export async function armGuards(run: Run, signal: AbortSignal): Promise<void> {
  const { abortOn = {} } = run.env;
  if (abortOn.apiErrorPercent !== undefined || abortOn.apiLatency !== undefined) guardApi(run, abortOn, signal);
  if (abortOn.nodesNotReady && run.isLeader) await guardNodes(run, abortOn.nodesNotReady, signal);
}
