import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { loadAll } from 'js-yaml';
import { eventually } from '../../dev/processes/eventually.js';
import { runnerNamespace, startOperator } from '../tools/operator.js';
import { IMAGES, realNode } from './node.js';

const NAMESPACE = 'continuous';

describe('a stand-alone serviceLatency on a real node', () => {
  it('probes with the shipped role in a restricted namespace, and takes its probe with it', async () => {
    const { cluster } = await realNode();
    const shipped = loadAll(readFileSync(new URL('../../deploy/operator.yaml', import.meta.url), 'utf8'));
    const { rules } = shipped.find((each) => each?.kind === 'ClusterRole' && each.metadata.name === 'burner-runner');
    const ofResources = rules.filter(({ resources }) => resources);
    await runnerNamespace(cluster, NAMESPACE, ofResources, { clusterWide: false });
    const kubectl = (words) => cluster.kubectl([...words.split(' '), '-n', NAMESPACE]);
    await eventually(() => kubectl(`run web --image ${IMAGES.web}`));
    await kubectl(`label namespace ${NAMESPACE} pod-security.kubernetes.io/enforce=restricted`);
    const operator = await startOperator(cluster);
    try {
      await cluster.apply({
        apiVersion: 'burner-operator.io/v1alpha1',
        kind: 'Measurement',
        metadata: { name: 'services', namespace: NAMESPACE },
        spec: { type: 'serviceLatency', svcTimeout: '30s', probeImage: IMAGES.tools, selector: {} },
      });
      await kubectl('wait --for=condition=Ready measurement/services --timeout=90s');
      await kubectl('expose pod web --port 80 --target-port 8080');
      await kubectl('wait --for=jsonpath={.status.samples.measured}=1 measurement/services --timeout=60s');
      await kubectl('delete measurement services');
      await eventually(async () => expect(await kubectl('get pods -o name')).to.equal('pod/web\n'));
    } finally {
      await operator.stop();
      await kubectl(`delete namespace ${NAMESPACE} --wait=false`);
    }
  });
});
