import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { ListEnds } from '#src/engine/jobs/traffic/list-ends.js';
import { Mix } from '#src/engine/jobs/traffic/mix.js';
import { localAccess } from '#src/workload/access.js';
import { loadPlan } from '#src/workload/load.js';
import { failureOf } from '../../../kube/setup.js';
import { createJob, workloadDirectory } from '../../../tools/workloads.js';

describe('the mix of a traffic job', () => {
  it('is within two turns of the weights after any number of turns', () => {
    const weights = fc.array(fc.double({ min: 0.01, max: 100, noNaN: true }), { minLength: 1, maxLength: 6 });
    const property = fc.property(weights, fc.nat(500), (all, turns) => {
      const entries = all.map((weight) => ({ weight, turns: 0 }));
      const [mix, total] = [new Mix(entries), all.reduce((sum, weight) => sum + weight)];
      for (let turn = 0; turn < turns; turn++) mix.next().turns++;
      for (const entry of entries) expect(entry.turns).to.be.closeTo((turns * entry.weight) / total, 2);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('the ends of a list', () => {
  it("give the list's own token, wherever it stands and however the answer is cut up", () => {
    const token = fc.option(fc.base64String({ minLength: 4, maxLength: 900, size: 'max' }), { nil: undefined });
    const shape = [token, fc.boolean(), fc.nat(400), fc.integer({ min: 1, max: 20_000 })];
    const property = fc.property(...shape, (next, isSorted, count, step) => {
      const items = Array(count).fill({ kind: 'é', metadata: { continue: 'of an item' } });
      const metadata = { continue: next ?? (isSorted ? '' : undefined), resourceVersion: '7' };
      const list = isSorted ? { apiVersion: 'a/v1', items, kind: 'L', metadata } : { kind: 'L', metadata, items };
      const [ends, bytes] = [new ListEnds(), Buffer.from(`${JSON.stringify(list)}\n`)];
      ends.onData(Buffer.from('{"metadata":{"continue":"of a broken attempt"},"ite'));
      ends.onOpen();
      for (let at = 0; at < bytes.length; at += step) ends.onData(bytes.subarray(at, at + step));
      expect(ends.token).to.equal(next);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('a config with mixed load is refused', () => {
  const list = { verb: 'list', kind: 'Pod' };
  const traffic = (request, more) => [{ name: 't', jobType: 'traffic', duration: '1m', requests: [request], ...more }];
  const made = (name, more) => createJob('pod.yml', { name, namespace: 'same', ...more });
  const cases = {
    'jobs[0]: duration is required': traffic(list, { duration: undefined }),
    'at least one with a weight above 0': traffic({ ...list, weight: 0 }),
    'requests[0]: kind is required': traffic({ verb: 'get' }),
    'requests[0].hold: a list request cannot have it': traffic({ ...list, hold: '1s' }),
    'requests[0].pageSize: needs mode: paged': traffic({ ...list, mode: 'cached', pageSize: 5 }),
    'objectTemplate is required to create': traffic({ verb: 'create', kind: 'Pod' }),
    'requests[0].objectTemplate: ': traffic({ verb: 'create', objectTemplate: 'missing.yml' }),
    'labelSelector.a: not a valid label value': traffic({ ...list, labelSelector: { a: 'b,c' } }),
    '20000 watches would be open at once': traffic({ verb: 'watch', kind: 'Pod' }, { qps: 2000 }),
    'jobIterations: a traffic job has a duration instead': traffic(list, { jobIterations: 2 }),
    'duration: only a traffic job can have it': [made('a', { duration: '1s' })],
    'concurrent: the first job has no job before it': [made('a', { concurrent: true })],
    'the next job is concurrent': [made('a', { metricsAggregate: true }), made('b', { concurrent: true })],
    'while job a uses them': [made('a'), made('b', { concurrent: true, churnConfig: { cycles: 1 } })],
  };
  for (const [message, jobs] of Object.entries(cases)) {
    it(`with "${message}"`, async () => {
      const configPath = join(workloadDirectory({ jobs }), 'cfg.yml');
      const failure = await failureOf(loadPlan({ config: configPath, uuid: 'u' }, localAccess({ configPath })));
      expect(failure.message)
        .to.match(/cfg.yml:\d+/)
        .and.include(message);
    });
  }
});
