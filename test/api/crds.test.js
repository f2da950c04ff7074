import { expect } from 'chai';
import { sharedCluster } from '../../dev/cluster/cluster.js';
import { failureOf } from '../kube/setup.js';
import { eventually } from '../../dev/processes/eventually.js';
import { installOperator } from '../tools/operator.js';

describe('the CRDs', () => {
  let cluster;
  before(async () => installOperator((cluster = await sharedCluster())));
  const tryOut = (spec) => {
    const input = JSON.stringify({
      apiVersion: 'burner-operator.io/v1alpha1',
      kind: 'BurnerJob',
      metadata: { name: 'a' },
      spec,
    });
    return cluster.kubectl(['create', '--dry-run=server', '-o', 'json', '-f', '-'], { input });
  };

  it('answer kubectl explain and kubectl get burner', async () => {
    await eventually(async () =>
      expect(await cluster.kubectl(['explain', 'bj.spec.jobs.qps'])).to.include('Requests per second'),
    );
    const names = await cluster.kubectl(['api-resources', '--categories', 'burner']);
    expect(names).to.match(/burnerjobs +bj[^]*eventsinks +esink[^]*measurements +meas/);
  });

  const refused = {
    'set jobs or config': {},
    'set one or the other': { config: 'a', jobs: [{ name: 'a' }] },
    'workload stands in place of jobs': { workload: { name: 'smoke' }, jobs: [{ name: 'a' }] },
    'spec.jobs[0].name': { jobs: [{ name: 'Not Valid' }] },
    'spec.jobs[0].jobPause': { jobs: [{ name: 'a', jobPause: 'a while' }] },
    'spec.jobs[0].jobType': { jobs: [{ name: 'a', jobType: 'crate' }] },
    'unknown field "spec.jobs[0].qsp"': { jobs: [{ name: 'a', qsp: 1 }] },
    'spec.varsFrom[0]': { config: 'a', varsFrom: [{}] },
  };
  for (const [message, spec] of Object.entries(refused)) {
    it(`have the API server refuse: ${message}`, async () =>
      expect((await failureOf(tryOut(spec))).stderr).to.include(message));
  }
});
