import { existsSync } from 'node:fs';
import { expect } from 'chai';
import { eventually } from '../../dev/processes/eventually.js';
import { output, start } from '../../dev/processes/processes.js';
import { sharedCluster } from '../../dev/cluster/cluster.js';

describe('the local cluster', () => {
  let cluster;
  before(async () => (cluster = await sharedCluster()));

  it('authenticates client certificates and enforces RBAC', async () => {
    const { cert, key } = await cluster.authority.issue({ user: 'visitor' });
    const kubeconfig = cluster.writeKubeconfig({ 'client-certificate': cert, 'client-key': key });
    const refusal = await cluster.kubectl(['get', 'pods'], { kubeconfig }).catch((error) => error.stderr);
    expect(refusal).to.include('User "visitor" cannot list');
  });

  it("completes a Job, and reports its pod's start", async () => {
    await cluster.kubectl(['create', 'job', 'once', '--image=none']);
    await cluster.kubectl(['wait', 'job/once', '--for=condition=Complete', '--timeout=60s']);
    await eventually(async () => (await cluster.get('events')).items.some(({ reason }) => reason === 'Started'));
    await cluster.kubectl(['delete', 'job/once', '--cascade=foreground']);
  });

  it('binds, resizes and reclaims volumes', async () => {
    const claim = (storage) => ({
      apiVersion: 'v1',
      kind: 'PersistentVolumeClaim',
      metadata: { name: 'data' },
      spec: { accessModes: ['ReadWriteOnce'], resources: { requests: { storage } } },
    });
    for (const size of ['1Gi', '2Gi']) {
      await cluster.apply(claim(size));
      await eventually(async () => (await cluster.get('pvc', 'data')).status.capacity.storage === size);
    }
    const { volumeName } = (await cluster.get('pvc', 'data')).spec;
    await cluster.kubectl(['delete', 'pvc/data']);
    await cluster.kubectl(['wait', `pv/${volumeName}`, '--for=delete', '--timeout=60s']);
  });

  it('leaves no process or file behind when its parent is killed', async () => {
    const script = `const { startCluster } = await import('${new URL('../../dev/cluster/cluster.js', import.meta.url)}');
      console.log((await startCluster({ controllers: false })).directory)`;
    const parent = start(process.execPath, ['--input-type=module', '-e', script]);
    await eventually(() => parent.stdout.endsWith('\n'));
    const directory = parent.stdout.trim();
    const isRunning = async () => (await output('ps', ['-A', '-ww', '-o', 'args'])).includes(directory);
    expect(await isRunning()).to.equal(true);
    await parent.stop('SIGKILL');
    await eventually(async () => !(await isRunning()) && !existsSync(directory));
  });
});
