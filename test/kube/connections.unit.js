import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect } from 'chai';
import { WebSocketServer } from 'ws';
import { KubeClient } from '#src/kube/client.js';
import { exec } from '#src/kube/exec.js';
import { environmentProxy } from '#src/kube/proxy-choice.js';
import { localAccess } from '#src/workload/access.js';
import { httpRequest } from '#src/workload/http.js';

describe('connections', () => {
  const servers = [];
  const listen = async (server) => {
    servers.push(server.listen(0, '127.0.0.1'));
    await once(server, 'listening');
    return `http://127.0.0.1:${server.address().port}`;
  };
  const environment = { ...process.env };
  afterEach(() => {
    for (const server of servers.splice(0)) server.close().closeAllConnections?.();
    for (const name of ['HTTP_PROXY', 'NO_PROXY']) delete process.env[name];
    Object.assign(process.env, environment);
  });

  it('take a proxy by the rule of Go', () => {
    const cases = [
      ['', 'localhost 127.9.9.9 [::1] [::ffff:127.0.0.1]', 'a.test 192.0.2.1'],
      ['a.test', 'a.test b.a.test A.TEST:9090', 'ba.test'],
      ['.a.test, *.b.test', 'x.a.test x.b.test', 'a.test b.test'],
      ['a.test:80,b.test:9090', 'a.test b.test:9090', 'a.test:81 b.test'],
      ['192.0.2.0/25,2001:db8::/64', '192.0.2.7:9090 [2001:db8::9]', '192.0.2.200 [2001:db8:1::9]'],
      ['2.1,2001:db8:0::1,[2001:db8::2]:81', '[2001:db8::1] [2001:db8::2]:81', '192.0.2.1 [2001:db8::2]'],
      ['192.0.2.0/99,192.0.2.0/,,', 'localhost', '192.0.2.1'],
      ['*', 'a.test 192.0.2.1', ''],
    ];
    for (const [no_proxy, direct, proxied] of cases) {
      const env = { HTTP_PROXY: '', http_proxy: 'proxy.test:3128', no_proxy };
      const hosts = `${direct} ${proxied}`.trim().split(' ');
      expect(hosts.filter((host) => environmentProxy(new URL(`http://${host}`), env)).join(' ')).to.equal(proxied);
    }
    expect(environmentProxy(new URL('https://a.test'), { HTTP_PROXY: 'proxy.test' })).to.equal(undefined);
  });

  it('to Prometheus and other servers follow the same rule', async () => {
    const answer = (who) => (request, response) =>
      response.end([who, request.url, request.headers['proxy-authorization']].join(' ').trim());
    const [proxy, local] = [await listen(createServer(answer('proxy'))), await listen(createServer(answer('local')))];
    Object.assign(process.env, { HTTP_PROXY: proxy.replace('//', '//me:pw@'), NO_PROXY: 'other.test' });
    const get = async (url) => (await httpRequest(url)).body.toString();
    expect(await get(`${local}/a`)).to.equal('local /a');
    expect(await get('http://store.test:9090/a?b')).to.equal(`proxy http://store.test:9090/a?b Basic ${btoa('me:pw')}`);
  });

  it('to a busy server of templates are tried again, when it says', async () => {
    const askedAt = [];
    const busy = createServer((_, response) =>
      askedAt.push(performance.now()) === 1
        ? response.writeHead(429, { 'retry-after': '1' }).end()
        : response.end('text'),
    );
    expect(await localAccess().readText(`${await listen(busy)}/pod.yml`)).to.equal('text');
    expect(askedAt[1] - askedAt[0]).to.be.at.least(990);
  });

  it('carry no credential of any header to another origin', async () => {
    const other = await listen(createServer(({ headers }, response) => response.end(JSON.stringify(headers))));
    const first = await listen(createServer((_, response) => response.writeHead(302, { location: other }).end()));
    const { body } = await httpRequest(first, { headers: { Authorization: 'a', 'X-Api-Key': 'b', accept: 'c' } });
    expect(JSON.parse(body)).to.include({ accept: 'c' }).and.not.have.any.keys('authorization', 'x-api-key');
  });

  describe('of a quiet exec', () => {
    async function execOn(options, onConnection) {
      const server = createServer();
      new WebSocketServer({ server, ...options }).on('connection', onConnection);
      const client = new KubeClient({ server: await listen(server), user: {} });
      return exec(client, { namespace: 'n', pod: 'p', command: ['true'], pingIntervalMs: 5 }).catch((error) => error);
    }

    it('are kept alive by pings', async () => {
      const endAfterPings = async (socket) => {
        for (let pings = 0; pings < 30; pings++) await once(socket, 'ping');
        socket.send(Buffer.from('\x03{"status": "Success"}'), () => socket.close());
      };
      expect(await execOn({}, endAfterPings)).to.equal(0);
    });

    it('are given up when no ping is answered', async () => {
      expect((await execOn({ autoPong: false }, () => {})).message).to.include('the connection was lost');
    });
  });
});
