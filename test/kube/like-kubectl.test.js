// Each kubeconfig is given to kubectl and to our client, and the server must see the same of both.

import { once } from 'node:events';
import { chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer as createPlainServer } from 'node:http';
import { createSecureServer } from 'node:http2';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { stringify } from 'yaml';
import { binaries } from '../../dev/cluster/binaries.js';
import { createAuthority, writeKey } from '../../dev/cluster/certificates.js';
import { output, run, temporaryDirectory } from '../../dev/processes/processes.js';
import { systemTool } from '../../dev/processes/system-tool.js';

const { kubectl } = await binaries('kubectl');
const read = (path) => readFileSync(path, 'utf8');
const base64 = (path) => readFileSync(path, 'base64');
const source = (name) => JSON.stringify(import.meta.resolve(`#src/kube/${name}.js`));
const OUR_CLIENT = `import { KubeClient } from ${source('client')};
  import { loadConnection } from ${source('connection')};
  const client = new KubeClient(await loadConnection());
  console.log(JSON.stringify(await client.get('/seen')));
  client.close();`;

function echo({ headers, socket, url }, response) {
  const told = Object.entries(headers).filter(([name]) => /^(authorization|impersonate-)/.test(name));
  const certificate = socket.getPeerCertificate?.().subject?.CN;
  response.end(JSON.stringify({ ...Object.fromEntries(told.map(([k, v]) => [k.toLowerCase(), v])), certificate, url }));
}

describe('a kubeconfig that works with kubectl', () => {
  const servers = [];
  let directory, authority, serving, server;

  const write = (name, content) => (writeFileSync(join(directory, name), content), join(directory, name));
  const listen = async (each) => {
    servers.push(each.listen(0, '127.0.0.1'));
    await once(each, 'listening');
    return `127.0.0.1:${each.address().port}`;
  };
  const tlsOf = ({ cert, key }) => ({ cert: read(cert), key: read(key) });
  const serve = async (files) => {
    const options = { ...tlsOf(files), allowHTTP1: true, requestCert: true, rejectUnauthorized: false };
    return `https://${await listen(createSecureServer(options, echo))}`;
  };
  const config = (user = { token: 't' }, cluster = {}) => ({
    apiVersion: 'v1',
    kind: 'Config',
    'current-context': 'c',
    clusters: [{ name: 'k', cluster: { server, 'certificate-authority-data': base64(authority.cert), ...cluster } }],
    contexts: [{ name: 'c', context: { cluster: 'k', user: 'u' } }],
    users: [{ name: 'u', user }],
  });
  const NO_CA = { 'certificate-authority-data': undefined };

  const CLIENTS = {
    kubectl: [kubectl, 'get', '--raw', '/seen'],
    ours: [process.execPath, '--input-type=module', '-e', OUR_CLIENT],
  };
  /** How each of the two ends, on a fresh copy of the file. `wrap` changes the command. */
  async function both(content, { env, wrap = (command) => command, after } = {}) {
    const outcomes = {};
    for (const [name, command] of Object.entries(CLIENTS)) {
      const path = write('config', typeof content === 'string' ? content : stringify(content));
      const [program, ...args] = wrap(command);
      const own = { KUBECONFIG: path, KUBERNETES_SERVICE_HOST: undefined, HOME: directory };
      outcomes[name] = await run(program, args, { env: { ...own, ...env } });
      outcomes[name].after = await after?.(path);
    }
    return outcomes;
  }
  async function seen(content, options) {
    const { kubectl: theirs, ours } = await both(content, options);
    expect([theirs.code, ours.code], theirs.stderr + ours.stderr).to.eql([0, 0]);
    expect(JSON.parse(ours.stdout)).to.eql(JSON.parse(theirs.stdout));
    expect(ours.after).to.eql(theirs.after);
    return { ...JSON.parse(ours.stdout), after: ours.after, stderr: ours.stderr };
  }
  async function refused(content, options) {
    const { kubectl: theirs, ours } = await both(content, options);
    expect([theirs.code, ours.code]).to.eql([1, 1]);
    return ours.stderr;
  }

  before(async () => {
    authority = await createAuthority(temporaryDirectory());
    serving = await authority.issue({ user: 'server', hosts: ['127.0.0.1'] });
    server = await serve(serving);
  });
  beforeEach(() => (directory = temporaryDirectory()));
  after(() => servers.forEach((each) => each.close()));

  describe('trusts', () => {
    it("an intermediate without its root, or the server's own certificate", async () => {
      const [middle, leaf] = ['middle', 'leaf'].map((name) => ({
        key: writeKey(join(directory, `${name}.key`)),
        cert: join(directory, `${name}.crt`),
      }));
      const sign = ({ key, cert }, by, name, extension) =>
        output('openssl', [
          ...`req -x509 -new -subj /CN=${name} -addext ${extension}`.split(' '),
          '-key',
          key,
          '-out',
          cert,
          '-CA',
          by.cert,
          '-CAkey',
          by.key,
        ]);
      await sign(middle, authority, 'middle', 'keyUsage=keyCertSign');
      await sign(leaf, middle, 'leaf', 'subjectAltName=IP:127.0.0.1');
      await seen(config(undefined, { server: await serve(leaf), 'certificate-authority-data': base64(middle.cert) }));
      await seen(config(undefined, { 'certificate-authority-data': base64(serving.cert) }));
      expect(await refused(config(undefined, { 'certificate-authority-data': base64(middle.cert) }))).to.include('TLS');
    });

    it('SSL_CERT_FILE and SSL_CERT_DIR, only if it names no authority itself', async () => {
      const env = { SSL_CERT_FILE: authority.cert };
      await seen(config(undefined, NO_CA), { env });
      await seen(config(undefined, NO_CA), { env: { SSL_CERT_DIR: `/nonexistent:${dirname(authority.cert)}` } });
      expect(await refused(config(undefined, NO_CA))).to.include('TLS');
      const other = base64((await createAuthority(directory)).cert);
      expect(await refused(config(undefined, { 'certificate-authority-data': other }), { env })).to.include('TLS');
    });

    it("an https proxy that has the cluster's authority", async () => {
      let tunnels = 0;
      const proxy = createTlsServer(tlsOf(serving)).on('connect', (_, socket) => {
        const upstream = connect(new URL(server).port, '127.0.0.1').on('error', () => socket.destroy());
        tunnels++;
        socket.on('error', () => upstream.destroy()).write('HTTP/1.1 200 OK\r\n\r\n');
        socket.pipe(upstream).pipe(socket);
      });
      const after = () => [tunnels > 0, (tunnels = 0)][0];
      expect((await seen(config(undefined, { 'proxy-url': `https://${await listen(proxy)}` }), { after })).after).to.be
        .true;
    });
  });

  it('impersonates with a uid, groups and extras', async () => {
    const extra = { 'acme.com/project': ['a', 'b'], scopes: ['view'] };
    const headers = await seen(
      config({ token: 't', as: 'josé', 'as-uid': '7', 'as-groups': ['dev', 'ops'], 'as-user-extra': extra }),
    );
    expect(headers).to.include({ 'impersonate-uid': '7', 'impersonate-extra-acme.com%2fproject': 'a, b' });
  });

  it('prefers the token file to the token, and does without it', async () => {
    write('token', 'from-file\n');
    expect(await seen(config({ token: 't', tokenFile: 'token' }))).to.include({ authorization: 'Bearer from-file' });
    expect(await seen(config({ token: 't', tokenFile: 'gone' }))).to.include({ authorization: 'Bearer t' });
  });

  it('may name a plain server without a scheme or a user', async () => {
    await seen({ ...config(undefined, { ...NO_CA, server: await listen(createPlainServer(echo)) }), users: [] });
  });

  it('may be written as editors and other tools write it', async () => {
    const plain = stringify(config());
    await seen(JSON.stringify(config(), null, '\t'));
    await seen(`---\n${plain}---\n`);
    await seen(`current-context: other\n${plain}`);
    await seen(plain.replaceAll(/: k$/gm, ': 2026-01-05'));
    await seen(plain.replace('token: t', '<<: {token: t}'));
    await seen(plain.replace('token: t', `token: !!binary ${btoa('t')}`));
    await seen(plain.replace(/certificate-authority-data: .*/, 'insecure-skip-tls-verify: yes'));
  });

  describe('with an exec plugin', () => {
    const apiVersion = 'client.authentication.k8s.io/v1';
    const answer = (token) => JSON.stringify({ apiVersion, kind: 'ExecCredential', status: { token } });
    const plugin = (script, more) => {
      chmodSync(write('plugin', `#!/bin/sh\ncd "${directory}"\necho "$KUBERNETES_EXEC_INFO" > told\n${script}`), 0o755);
      return { exec: { apiVersion, command: './plugin', interactiveMode: 'IfAvailable', ...more } };
    };
    const told = () => JSON.parse(read(join(directory, 'told')));

    it('shows its stderr, and tells it of the cluster and its extension', async () => {
      const user = plugin(`echo 'open https://login.test' >&2; echo '${answer('p')}'`, { provideClusterInfo: true });
      const extensions = [{ name: 'client.authentication.k8s.io/exec', extension: { audience: 'a' } }];
      const outcome = await seen(config(user, { extensions }), { after: told });
      expect(outcome).to.include({ authorization: 'Bearer p', stderr: 'open https://login.test\n' });
      expect(outcome.after.spec.cluster.config).to.eql({ audience: 'a' });
    });

    it('takes its answer in YAML, and does not run it beside a certificate', async () => {
      await seen(config(plugin(`echo '${stringify(JSON.parse(answer('p')))}'`)));
      const { cert, key } = await authority.issue({ user: 'carol' });
      const user = { ...plugin('exit 1'), 'client-certificate': cert, 'client-key': key };
      expect(await seen(config(user))).to.include({ certificate: 'carol' });
    });

    it('gives it the terminal as interactiveMode says', async function () {
      const script = systemTool(this, 'script', 'bsdutils');
      const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`;
      const wrap = (command) => {
        const line = `${command.map(quote).join(' ')} > ${directory}/out`;
        return ['sh', '-c', `echo typed | ${script} -qec ${quote(line)} /dev/null >&2 && cat ${directory}/out`];
      };
      const asking = `read word; echo '${answer("'${word:-nothing}'")}'`;
      for (const [interactiveMode, word] of Object.entries({
        Always: 'typed',
        IfAvailable: 'typed',
        Never: 'nothing',
      })) {
        const outcome = await seen(config(plugin(asking, { interactiveMode })), { wrap, after: told });
        expect([outcome.authorization, outcome.after.spec.interactive]).to.eql([`Bearer ${word}`, word === 'typed']);
      }
      expect(await refused(config(plugin(asking, { interactiveMode: 'Always' })))).to.include('not a terminal');
    });
  });

  describe('with an OIDC provider', () => {
    const jwt = (exp) => `e30.${Buffer.from(JSON.stringify({ exp })).toString('base64url')}.x`;
    const fresh = jwt(4_000_000_000);
    async function provider(isClient, more) {
      const answer = async (request, response) => {
        const form = Object.fromEntries(new URLSearchParams(await text(request)));
        const isGood = form.refresh_token === 'first' && form.grant_type === 'refresh_token' && isClient(request, form);
        const [status, reply] = request.url.endsWith('/.well-known/openid-configuration')
          ? [200, { token_endpoint: `${issuer}/token` }]
          : isGood
            ? [200, { access_token: 'a', id_token: fresh, refresh_token: 'second' }]
            : [400, { error: 'invalid_grant' }];
        response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(reply));
      };
      const issuer = `https://${await listen(createTlsServer(tlsOf(serving), answer))}/realm`;
      const tokens = { 'id-token': jwt(1), 'refresh-token': 'first', 'client-id': 'cli' };
      const settings = { ...tokens, 'idp-issuer-url': issuer, 'idp-certificate-authority': authority.cert, ...more };
      return config({ 'auth-provider': { name: 'oidc', config: settings } });
    }
    const saved = async (path) => {
      const view = ['config', 'view', '--raw', '-o', 'jsonpath={.users[0].user.auth-provider.config}'];
      return { ...JSON.parse(await output(kubectl, view, { env: { KUBECONFIG: path } })), mode: statSync(path).mode };
    };

    it('refreshes an expired id-token, and keeps the rotated refresh token in the file', async () => {
      const inHeader = ({ headers }) => headers.authorization === `Basic ${btoa('cli:s%2Fecret')}`;
      const content = `# mine\n${stringify(await provider(inHeader, { 'client-secret': 's/ecret' }))}`;
      chmodSync(write('config', ''), 0o600);
      const outcome = await seen(content, { after: saved });
      expect(outcome.authorization).to.equal(`Bearer ${fresh}`);
      expect(outcome.after).to.include({ 'id-token': fresh, 'refresh-token': 'second', mode: 0o100600 });
      expect(read(join(directory, 'config'))).to.match(/^# mine\n/);
    });

    it('names a public client in the form, also from a JSON file', async () => {
      await seen(JSON.stringify(await provider((_, form) => form.client_id === 'cli')), { after: saved });
    });

    it('says that a spent refresh token needs a new login', async () => {
      const message = await refused(await provider(() => true, { 'refresh-token': 'spent-token' }));
      expect(message).to.include('(invalid_grant); log in again').and.not.include('spent-token');
    });
  });
});
