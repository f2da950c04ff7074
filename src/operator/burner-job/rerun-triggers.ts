import { createHash } from 'node:crypto';
import { Cron } from 'croner';
import type { BurnerJob, BurnerJobSpec } from '../../api/burner-job.js';
import { Failure, messageOf } from '../../api/failure.js';
import { RUN_ANNOTATION } from '../../api/labels.js';
import { apiTime } from '../runtime/conditions.js';
import { rerunTime } from './inputs/up-to-date.js';

// What starts a BurnerJob again: a changed spec, the run annotation, changed inputs, or the schedule.

const hashes = new WeakMap<BurnerJobSpec, string>();

/** The API server gives keys in sorted order, so equal specs give equal text. */
export function specHash(spec: BurnerJobSpec): string {
  if (!hashes.has(spec)) {
    hashes.set(
      spec,
      createHash('sha256')
        .update(JSON.stringify({ ...spec, suspend: undefined }))
        .digest('hex')
        .slice(0, 32),
    );
  }
  return hashes.get(spec)!;
}

/** Why the run in the status is no longer the one that is asked for, if it is not. */
export function supersededBy(job: BurnerJob, now = Date.now()): string | undefined {
  const { metadata, spec, status = {} } = job;
  if (status.specHash !== specHash(spec)) return 'the spec changed';
  const requested = metadata.annotations?.[RUN_ANNOTATION];
  if (requested !== undefined && requested !== (status.lastHandledRun ?? '')) return 'a new run was requested';
  return (rerunTime(job) ?? Infinity) <= now ? 'its inputs changed' : undefined;
}

/** Throws InvalidSpec for a schedule that cannot be followed. */
export function nextScheduleTime({ schedule }: BurnerJobSpec): string | undefined {
  if (!schedule) return undefined;
  try {
    const next = new Cron(schedule.cron, { timezone: schedule.timeZone ?? 'UTC' }).nextRun();
    if (!next) throw new Error('that time never comes');
    return apiTime(next);
  } catch (error) {
    throw new Failure('InvalidSpec', `spec.schedule: ${messageOf(error)}`);
  }
}
