import { createsObjects, traitsOf } from '../api/job-types.js';
import { isFields } from './config-yaml.js';
import { isDue, Manifests, templateData, type Identity, type Manifest } from './manifests.js';
import type { Job, PlannedObject, Templated } from './plan.js';
import { stepSizes } from './steps.js';
import { renderTransient } from './traffic.js';

const SAMPLED_RENDERS = 200;
const SAMPLING_MS = 500;

function* placesOf(object: PlannedObject, iterations: number): Generator<[iteration: number, replica: number]> {
  const every = object.runOnce ? iterations : object.repeatEveryNIterations;
  for (let iteration = 0; iteration < iterations; iteration += every) {
    for (let replica = 1; replica <= object.replicas; replica++) yield [iteration, replica];
  }
}

function sampleObjects(job: Job, identity: Identity): Manifest[] {
  const manifests = new Manifests(job, identity);
  const iterations = stepSizes(job).at(-1)!;
  const samples = new Map<string, Manifest>();
  for (const [index, object] of job.objects.entries()) {
    const sample = (iteration: number, replica: number) => {
      for (const [position, manifest] of manifests.render(object, iteration, replica).entries()) {
        const { apiVersion, kind, metadata } = manifest.body;
        const key = [index, position, apiVersion, kind, metadata.namespace].join();
        if (!samples.has(key)) samples.set(key, manifest);
      }
    };
    const deadline = performance.now() + SAMPLING_MS;
    let renders = 0;
    for (const place of placesOf(object, iterations)) {
      sample(...place);
      if (++renders < SAMPLED_RENDERS && performance.now() < deadline) continue;
      sample(isDue(object, iterations - 1) ? iterations - 1 : 0, object.replicas);
      break;
    }
  }
  return [...samples.values()];
}

/** The body of a patch job's entry in one iteration. */
export function renderPatch(job: Job, object: Templated, identity: Identity, iteration: number): unknown {
  const template = object.template!;
  const [patch, ...more] = template.documents(templateData(job, object, identity, iteration, 0));
  if (more.length > 0) throw template.failure(': a patch is one document');
  const wantsList = object.patchType === 'application/json-patch+json';
  if (wantsList ? Array.isArray(patch) : isFields(patch)) return patch;
  throw template.failure(`: ${object.patchType} needs ${wantsList ? 'a list of operations' : 'a map'}`);
}

/**
 * Renders the start and the end of a job, so that a faulty template fails before anything is created. Gives one
 * sample of each kind and namespace that each document of a create job was seen with.
 */
export function survey(job: Job, identity: Identity): Manifest[] {
  if (traitsOf(job).template === 'patch') {
    for (const object of job.objects)
      for (const iteration of [0, job.jobIterations - 1]) renderPatch(job, object, identity, iteration);
  }
  for (const request of job.requests.filter(({ template }) => template))
    for (const turn of [0, 1]) (request.verb === 'patch' ? renderPatch : renderTransient)(job, request, identity, turn);
  return createsObjects(job) ? sampleObjects(job, identity) : [];
}
