import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { sharedCluster } from '../../dev/cluster/cluster.js';
import { temporaryDirectory } from '../../dev/processes/processes.js';
import { createJob, passing } from '../tools/workloads.js';

describe('a whole run with an exec plugin', () => {
  it('logs in once, for its load, its measurements and its gc', async () => {
    const cluster = await sharedCluster();
    const [apiVersion, logins] = ['client.authentication.k8s.io/v1', join(temporaryDirectory('logins'), 'logins')];
    const answer = JSON.stringify({ apiVersion, kind: 'ExecCredential', status: { token: cluster.token } });
    const args = ['-c', 'echo login >> "$0"; echo "$1"', logins, answer];
    const kubeconfig = cluster.writeKubeconfig({ exec: { apiVersion, command: 'sh', args, interactiveMode: 'Never' } });
    const global = { gc: true, measurements: [{ name: 'podLatency' }, { name: 'controlPlane' }] };
    await passing({ kubeconfig }, { global, jobs: [createJob('pod.yml', { namespace: 'default' })] });
    expect(readFileSync(logins, 'utf8')).to.equal('login\n');
  });
});
