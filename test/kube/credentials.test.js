import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect, createServer as createTcpServer } from 'node:net';
import { basename, delimiter, join } from 'node:path';
import { expect } from 'chai';
import { KubeClient } from '#src/kube/client.js';
import { inClusterConnection, loadConnection } from '#src/kube/connection.js';
import { proxyFor } from '#src/kube/proxy-choice.js';
import { createAuthority } from '../../dev/cluster/certificates.js';
import { sharedCluster } from '../../dev/cluster/cluster.js';
import { temporaryDirectory } from '../../dev/processes/processes.js';
import { clientFor, failureOf } from './setup.js';

describe('kubeconfig credentials', () => {
  let cluster, directory, closers;

  const whoIs = async (client) => {
    const review = await client.create('/apis/authentication.k8s.io/v1/selfsubjectreviews', {});
    return review.status.userInfo.username;
  };
  const open = async (user, server) => {
    const client = await clientFor(cluster.writeKubeconfig(user, server));
    closers.push(client);
    return client;
  };
  const write = (name, content) => {
    writeFileSync(join(directory, name), content);
    return join(directory, name);
  };
  const accountToken = async () =>
    (await cluster.request('POST', '/api/v1/namespaces/default/serviceaccounts/default/token', { spec: {} })).status
      .token;
  /** A plugin that prints the status in a file, and logs what it was told. */
  const plugin = (status) => ({
    apiVersion: 'client.authentication.k8s.io/v1',
    command: 'sh',
    args: ['-c', 'echo "$KUBERNETES_EXEC_INFO" >> "$HERE/calls"; cat "$HERE/answer"'],
    env: [{ name: 'HERE', value: write('answer', JSON.stringify({ status })) && directory }],
    provideClusterInfo: true,
  });
  const pluginCalls = () => readFileSync(join(directory, 'calls'), 'utf8').trim().split('\n').map(JSON.parse);

  beforeEach(async () => {
    [cluster, directory, closers] = [await sharedCluster(), temporaryDirectory(), []];
  });

  afterEach(() => closers.forEach((each) => each.close()));

  it('takes a certificate inline, or from files named relative to the kubeconfig', async () => {
    const { cert, key } = await cluster.authority.issue({ user: 'carol' });
    const inline = {
      'client-certificate-data': readFileSync(cert, 'base64'),
      'client-key-data': readFileSync(key, 'base64'),
    };
    expect(await whoIs(await open(inline))).to.equal('carol');
    expect(await whoIs(await open({ 'client-certificate': basename(cert), 'client-key': basename(key) }))).to.equal(
      'carol',
    );
  });

  it('reads a token file again once its token is refused', async () => {
    const client = await open({ tokenFile: write('token', 'expired\n') });
    const error = await failureOf(whoIs(client));
    expect(error).to.include({ status: 401, reason: 'Forbidden' });
    expect(error.message).not.to.include('expired');
    write('token', `${cluster.token}\n`);
    expect(await whoIs(client)).to.equal('admin');
  });

  it('runs an exec plugin once for many requests, and tells it of the cluster', async () => {
    const client = await open({ exec: plugin({ token: cluster.token }) });
    expect(await Promise.all([whoIs(client), whoIs(client), whoIs(client)])).to.eql(['admin', 'admin', 'admin']);
    expect(pluginCalls()).to.have.length(1);
    expect(pluginCalls()[0]).to.nested.include({ 'spec.cluster.server': cluster.server, 'spec.interactive': false });
  });

  it("reconnects with a plugin's new certificate when the old one has expired", async () => {
    const issue = async (user) => {
      const { cert, key } = await cluster.authority.issue({ user });
      const pems = { clientCertificateData: readFileSync(cert, 'utf8'), clientKeyData: readFileSync(key, 'utf8') };
      return plugin({ ...pems, expirationTimestamp: new Date().toISOString() });
    };
    const client = await open({ exec: await issue('first') });
    expect(await whoIs(client)).to.equal('first');
    await issue('second');
    await cluster.until(async () => (await whoIs(client)) === 'second');
  });

  it('says why a plugin failed, without quoting its output', async () => {
    const failure = async (exec) => (await failureOf(whoIs(await open({ exec })))).message;
    expect(await failure({ command: 'no-such-plugin', installHint: 'Install it.' })).to.include(
      'not found. Install it.',
    );
    expect(await failure({ command: 'sh', args: ['-c', 'echo log in first >&2; exit 1'] })).to.include('log in first');
    expect(await failure({ command: 'echo', args: ['s3cret'] })).to.match(/printed no ExecCredential$/);
  });

  it("sends an OIDC provider's id-token while it is valid", async () => {
    const client = await open({ 'auth-provider': { name: 'oidc', config: { 'id-token': await accountToken() } } });
    expect(await whoIs(client)).to.equal('system:serviceaccount:default:default');
  });

  it("honours the kubeconfig's own impersonation", async () => {
    expect(await whoIs(await open({ token: cluster.token, as: 'dave' }))).to.equal('dave');
  });

  it("uses a pod's service account", async () => {
    write('token', await accountToken());
    write('namespace', 'default');
    copyFileSync(cluster.authority.cert, join(directory, 'ca.crt'));
    const { hostname, port } = new URL(cluster.server);
    const connection = inClusterConnection(directory, {
      KUBERNETES_SERVICE_HOST: hostname,
      KUBERNETES_SERVICE_PORT: port,
    });
    closers.push(new KubeClient(structuredClone(connection)));
    expect(await whoIs(closers[0])).to.equal('system:serviceaccount:default:default');
    expect(connection).to.include({ inCluster: true, namespace: 'default' });
  });

  it('checks the certificate against the authority and tls-server-name', async () => {
    const as = async (server) => whoIs(await open({ token: cluster.token }, server));
    const other = readFileSync((await createAuthority(directory)).cert, 'base64');
    expect(await as({ 'tls-server-name': 'kubernetes.default.svc' })).to.equal('admin');
    expect((await failureOf(as({ 'tls-server-name': 'other.test' }))).message).to.include('other.test');
    expect((await failureOf(as({ 'certificate-authority-data': other }))).message).to.include('TLS with');
    expect(await as({ 'certificate-authority-data': undefined, 'insecure-skip-tls-verify': true })).to.equal('admin');
  });

  describe('proxy-url', () => {
    const splice = (socket) => {
      const upstream = connect(new URL(cluster.server).port, '127.0.0.1').on('error', () => socket.destroy());
      socket
        .on('error', () => upstream.destroy())
        .pipe(upstream)
        .pipe(socket);
    };
    const through = async (proxy, prefix) => {
      closers.push(proxy.listen(0, '127.0.0.1'));
      await once(proxy, 'listening');
      return whoIs(await open({ token: cluster.token }, { 'proxy-url': `${prefix}127.0.0.1:${proxy.address().port}` }));
    };

    it('tunnels through an HTTP proxy, with its password', async () => {
      const seen = [];
      const proxy = createServer().on('connect', ({ url, headers }, socket) => {
        seen.push(url, atob(headers['proxy-authorization'].slice(6)));
        socket.write('HTTP/1.1 200 OK\r\n\r\n');
        splice(socket);
      });
      expect(await through(proxy, 'http://me:p%40ss@')).to.equal('admin');
      expect(seen).to.deep.equal([new URL(cluster.server).host, 'me:p@ss']);
    });

    it('tunnels through SOCKS5', async () => {
      let port;
      const proxy = createTcpServer(async (socket) => {
        await once(socket, 'data');
        socket.write(Buffer.of(5, 0));
        port = (await once(socket, 'data'))[0].readUInt16BE(8);
        socket.write(Buffer.of(5, 0, 0, 1, 0, 0, 0, 0, 0, 0));
        splice(socket);
      });
      expect(await through(proxy, 'socks5://')).to.equal('admin');
      expect(String(port)).to.equal(new URL(cluster.server).port);
    });

    it('follows HTTPS_PROXY, but for loopback and NO_PROXY', () => {
      const env = { HTTPS_PROXY: 'proxy.test:3128', NO_PROXY: '.corp.test, 10.0.0.0/8,api.test:6443' };
      const proxied = (host) => proxyFor({ server: `https://${host}:6443` }, env) !== undefined;
      const hosts = ['k.corp.test', 'notcorp.test', '10.1.2.3', '11.1.2.3', 'api.test', '127.0.0.1', '[::1]'];
      expect(hosts.filter(proxied)).to.deep.equal(['notcorp.test', '11.1.2.3']);
    });
  });

  describe('the file', () => {
    it('may be several, in UTF-16 with CRLF, where the first entry wins', async () => {
      const text =
        '\ufeffcurrent-context: mine\r\ncontexts:\r\n- {name: mine, context: {cluster: local, user: local, namespace: x}}';
      const before = process.env.KUBECONFIG;
      process.env.KUBECONFIG = [write('first', Buffer.from(text, 'utf16le')), '/nonexistent', cluster.kubeconfig].join(
        delimiter,
      );
      try {
        expect(await loadConnection()).to.include({ server: cluster.server, namespace: 'x' });
        expect(await loadConnection({ context: 'local' })).to.include({ namespace: 'default' });
      } finally {
        if (before === undefined) delete process.env.KUBECONFIG;
        else process.env.KUBECONFIG = before;
      }
    });

    it('is named in errors, which quote none of it', async () => {
      const failure = async (options) => (await failureOf(loadConnection(options))).message;
      const broken = await failure({ kubeconfig: write('broken', 'users:\n- token: s3cret\n  : : [') });
      expect(broken)
        .to.match(/broken:3: not a kubeconfig/)
        .and.not.to.include('s3cret');
      expect(await failure({ kubeconfig: cluster.kubeconfig, context: 'nope' })).to.include('has no context "nope"');
      expect(await failure({ kubeconfig: write('empty', '') })).to.include('selects no context');
      expect(await failure({ kubeconfig: '/nonexistent' })).to.include('cannot read /nonexistent');
    });
  });
});
