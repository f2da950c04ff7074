import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { expect } from 'chai';
import { KubeClient } from '#src/kube/client.js';
import { loadConnection } from '#src/kube/connection.js';
import { temporaryDirectory } from '../../dev/processes/processes.js';

const IN_THREAD = `const { workerData, parentPort } = require('node:worker_threads');
  import(workerData.client)
    .then(({ KubeClient }) => new KubeClient(workerData.connection).get('/'))
    .catch((error) => error.reason + ': ' + error.message)
    .then((answer) => parentPort.postMessage(answer));`;

describe('a login', () => {
  let server, directory, revoked;
  const logins = () => readFileSync(join(directory, 'logins'), 'utf8').length;

  /** The plugin's nth run gives the token n. */
  async function connectWith(expiry = '') {
    const script = `cd ${directory}; test -e broken && exit 3; printf x >> logins
      echo '{"status": {"token": "'$(wc -c < logins)'" ${expiry}}}'`;
    const config = {
      'current-context': 'c',
      contexts: [{ name: 'c', context: { cluster: 'k', user: 'u' } }],
      clusters: [{ name: 'k', cluster: { server: `http://127.0.0.1:${server.address().port}` } }],
      users: [{ name: 'u', user: { exec: { command: 'sh', args: ['-c', script] } } }],
    };
    writeFileSync(join(directory, 'config'), JSON.stringify(config));
    return loadConnection({ kubeconfig: join(directory, 'config') });
  }
  async function inThread(connection) {
    const workerData = { connection, client: import.meta.resolve('#src/kube/client.js') };
    const worker = new Worker(IN_THREAD, { eval: true, workerData });
    return (await once(worker, 'message').finally(() => worker.terminate()))[0];
  }
  const here = (connection) => new KubeClient(structuredClone(connection)).get('/');
  const everywhere = (connection) => Promise.all([here, here, inThread, inThread].map((ask) => ask(connection)));

  beforeEach(async () => {
    [directory, revoked] = [temporaryDirectory(), undefined];
    server = createServer(({ headers: { authorization } }, response) =>
      response.writeHead(authorization === revoked ? 401 : 200).end(authorization),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
  });
  afterEach(() => server.close().closeAllConnections());

  it('serves every client in every thread, and is repeated once when its token is refused', async () => {
    const connection = await connectWith();
    expect(await everywhere(connection)).to.eql(Array(4).fill('Bearer 1'));
    revoked = 'Bearer 1';
    expect(await inThread(connection)).to.equal('Bearer 2');
    expect(await everywhere(connection)).to.eql(Array(4).fill('Bearer 2'));
    expect(logins()).to.equal(2);
  });

  it('lasts until its credential expires', async () => {
    const [expiry, realNow] = [Date.now() + 3_600_000, Date.now];
    const connection = await connectWith(`, "expirationTimestamp": "${new Date(expiry).toISOString()}"`);
    const at = (time) => ((Date.now = () => time), here(connection).finally(() => (Date.now = realNow)));
    expect([await here(connection), await at(expiry - 1), await at(expiry)]).to.eql(
      [1, 1, 2].map((n) => `Bearer ${n}`),
    );
  });

  it('that fails is reported in the thread that needed it', async () => {
    writeFileSync(join(directory, 'broken'), '');
    expect(await inThread(await connectWith())).to.equal('Forbidden: the credential plugin sh failed: exit 3');
  });
});
