import { expect } from 'chai';
import { KubeClient } from '#src/kube/client.js';
import { loadConnection } from '#src/kube/connection.js';
import { exec } from '#src/kube/exec.js';
import { eventually } from '../../dev/processes/eventually.js';
import { IMAGES, realNode } from './node.js';

describe('exec on a real node', () => {
  const target = { namespace: 'default', pod: 'shell' };
  let connection, client;

  before(async () => {
    const { cluster } = await realNode();
    const spec = { containers: [{ name: 'main', image: IMAGES.busybox }] };
    await cluster.request('POST', '/api/v1/namespaces/default/pods', { metadata: { name: 'shell' }, spec });
    await cluster.kubectl(['wait', '--for=condition=Ready', 'pod/shell', '--timeout=90s']);
    connection = await loadConnection({ kubeconfig: cluster.kubeconfig });
    client = new KubeClient(connection);
  });

  after(() => client?.close());

  it('carries stdin to its end, both outputs and the exit code', async () => {
    let [stdout, stderr] = ['', ''];
    const code = await exec(client, {
      ...target,
      command: ['sh', '-c', 'wc -c; echo "$0" >&2; exit 3', 'a b&c=d'],
      stdin: 'x'.repeat(1_000_000),
      onStdout: (chunk) => (stdout += chunk),
      onStderr: (chunk) => (stderr += chunk),
    });
    expect({ code, stdout, stderr }).to.deep.equal({ code: 3, stdout: '1000000\n', stderr: 'a b&c=d\n' });
  });

  it('names a command that does not exist', async () => {
    const error = await exec(client, { ...target, command: ['no-such-command'] }).catch((cause) => cause);
    expect(error.message).to.include('no-such-command');
  });

  it('ends on abort', async () => {
    const controller = new AbortController();
    let started = false;
    const options = { command: ['sh', '-c', 'echo; sleep 1000'], onStdout: () => (started = true) };
    const outcome = exec(client, { ...target, ...options, signal: controller.signal }).catch((cause) => cause);
    await eventually(() => started);
    controller.abort(new Error('enough'));
    expect((await outcome).message).to.equal('enough');
  });

  it("has only the impersonated account's rights", async () => {
    const nobody = new KubeClient(connection, { impersonate: 'system:serviceaccount:default:nobody' });
    const error = await exec(nobody, { ...target, command: ['true'] }).catch((cause) => cause);
    expect(error).to.include({ reason: 'Forbidden', status: 403 });
    expect(error.message).to.include('pods/exec');
  });
});
