import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { sharedCluster } from '../../dev/cluster/cluster.js';
import { runBurner } from '../../dev/processes/burner.js';
import { temporaryDirectory } from '../../dev/processes/processes.js';

const POD =
  '{apiVersion: v1, kind: Pod, metadata: {name: "p-{{.Iteration}}"}, spec: {containers: [{name: m, image: app}]}}';
const limit = (threshold) => [{ conditionType: 'Ready', metric: 'Max', threshold }];
const podJob = (name, more) => ({
  name,
  namespace: name,
  jobIterations: 2,
  preLoadImages: false,
  objects: [{ objectTemplate: 'pod.yml' }],
  ...more,
});

/** Runs the jobs under a global podLatency, and gives the outcome with the indexed files. */
async function run(jobs, thresholds) {
  const cwd = temporaryDirectory();
  const metricsEndpoints = [{ indexer: { type: 'local', metricsDirectory: 'out' } }];
  const global = { measurements: [{ name: 'podLatency', thresholds }] };
  writeFileSync(join(cwd, 'pod.yml'), POD);
  writeFileSync(join(cwd, 'config.yml'), JSON.stringify({ global, metricsEndpoints, jobs }, null, 1));
  const outcome = await runBurner(['init', '-c', 'config.yml', '--kubeconfig', (await sharedCluster()).kubeconfig], {
    cwd,
  });
  const files = readdirSync(join(cwd, 'out')).map((name) => [
    name,
    JSON.parse(readFileSync(join(cwd, 'out', name), 'utf8')),
  ]);
  return { ...outcome, files: Object.fromEntries(files) };
}

describe('measurements in a run', () => {
  it("let a job's own replace the global one of the same name, and add others", async () => {
    const own = [{ name: 'podLatency', thresholds: limit('1h') }, { name: 'apiLatency' }];
    const { code, stdout, files } = await run(
      [podJob('meas-own', { measurements: own }), podJob('meas-global')],
      limit(0),
    );
    expect(code).to.equal(4);
    expect(stdout.match(/job \S+: podLatency: Max Ready/g)).to.deep.equal(['job meas-global: podLatency: Max Ready']);
    expect(files['apiLatencyQuantilesMeasurement-meas-own.json'].map((each) => each.quantileName)).to.include(
      'create pods',
    );
    expect(files).not.to.have.property('apiLatencyQuantilesMeasurement-meas-global.json');
    for (const job of ['meas-own', 'meas-global']) expect(files[`podLatencyMeasurement-${job}.json`]).to.have.length(2);
  });

  it('flag the pods that churn makes, and no others', async () => {
    const churnConfig = { cycles: 1, percent: 50, mode: 'objects' };
    const { code, stderr, files } = await run([podJob('meas-churn', { churnConfig })], limit('1h'));
    expect(code, stderr).to.equal(0);
    expect(files['podLatencyMeasurement-meas-churn.json'].map((pod) => pod.churnMetric)).to.deep.equal([
      undefined,
      undefined,
      true,
    ]);
  });
});
