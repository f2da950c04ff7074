import type { BurnerJob } from '../../api/burner-job.js';
import { Failure, messageOf } from '../../api/failure.js';
import type { MeasurementConfig } from '../../api/measurement-config.js';
import type { Measurement } from '../../api/measurement.js';
import { keyOf } from '../../api/resource.js';
import { validateMeasurement } from '../../measure/validate.js';
import type { OperatorContext } from '../runtime/controller.js';
import { configOf } from '../measurement/spec.js';
import type { Waiting } from './status.js';
import { SharedMemory } from './worker/shared-memory.js';

/** Decides whether a run may start: its Measurements must exist, and runs get the operator's slots in turn. */
export class Admission {
  readonly memory: SharedMemory;
  private readonly running = new Set<string>();
  /** Keys by UID, in the order of arrival. */
  private readonly queue = new Map<string, string>();

  constructor(private readonly context: OperatorContext) {
    this.memory = new SharedMemory(context.settings.memoryLimit);
  }

  admit(job: BurnerJob): { measurements: MeasurementConfig[] } | Waiting {
    const { uid } = job.metadata;
    const measurements: MeasurementConfig[] = [];
    for (const [index, { name }] of (job.spec.measurementRefs ?? []).entries()) {
      const found = this.context.cache<Measurement>('Measurement').get(`${job.metadata.namespace}/${name}`);
      if (!found) {
        this.release(uid);
        return { reason: 'WaitingForMeasurement', message: `Measurement ${name} does not exist yet` };
      }
      measurements.push(definitionIn(found, `spec.measurementRefs[${index}]`));
    }
    if (this.running.has(uid)) return { measurements };
    const { maxConcurrentRuns } = this.context.settings;
    this.queue.set(uid, keyOf(job.metadata));
    const hasSlot = [...this.queue.keys()].indexOf(uid) < maxConcurrentRuns - this.running.size;
    const mayStart = hasSlot && !this.memory.isShort;
    if (mayStart) {
      this.queue.delete(uid);
      this.running.add(uid);
    }
    this.count();
    if (mayStart) return { measurements };
    const message = hasSlot
      ? "the runs under way use most of the operator's memory"
      : `the operator runs at most ${maxConcurrentRuns} at once (--max-concurrent-runs)`;
    return { reason: 'Queued', message };
  }

  release(uid: string): void {
    if (!this.running.delete(uid) && !this.queue.delete(uid)) return;
    this.count();
    const free = this.context.settings.maxConcurrentRuns - this.running.size;
    for (const key of [...this.queue.values()].slice(0, free)) this.context.requeue('BurnerJob', key);
  }

  private count(): void {
    this.context.metrics.runsActive.set(this.running.size);
    this.context.metrics.runsWaiting.set(this.queue.size);
  }
}

function definitionIn({ metadata, spec }: Measurement, field: string): MeasurementConfig {
  try {
    if (spec.selector) throw new Error('it has a selector, so it stands alone; refer to one without');
    const config = configOf(spec);
    validateMeasurement(config);
    return config;
  } catch (error) {
    throw new Failure('InvalidSpec', `${field}: Measurement ${metadata.name}: ${messageOf(error)}`);
  }
}
