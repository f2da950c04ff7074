import type { BurnerJob } from '../../api/burner-job.js';
import type { Measurement } from '../../api/measurement.js';
import { keyOf } from '../../api/resource.js';
import type { Controller, OperatorContext } from '../runtime/controller.js';
import { Admission } from './admission.js';
import { LifeCycle } from './life-cycle.js';

export function burnerJobController(context: OperatorContext): Controller<BurnerJob> {
  const admission = new Admission(context);
  const lives = new Map<string, LifeCycle>();
  const jobs = context.cache<BurnerJob>('BurnerJob');

  context.cache<Measurement>('Measurement').onChange(({ metadata }) => {
    const refersToIt = ({ spec }: BurnerJob) => spec.measurementRefs?.some(({ name }) => name === metadata.name);
    for (const job of jobs.list(metadata.namespace).filter(refersToIt))
      context.requeue('BurnerJob', keyOf(job.metadata));
  });

  return {
    async reconcile(key, job) {
      const known = lives.get(key);
      if (known && known.uid !== job?.metadata.uid) {
        lives.delete(key);
        await known.forget();
      }
      if (!job) return;
      if (!lives.has(key)) lives.set(key, new LifeCycle(context, admission, job));
      await lives.get(key)!.reconcile(job);
    },

    async stop() {
      await Promise.allSettled([...lives].map(([key, life]) => life.halt(jobs.get(key))));
    },
  };
}
