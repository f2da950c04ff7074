import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createSecureServer } from 'node:http2';
import { Agent, createServer as createHttpsServer, request } from 'node:https';
import { connect, createServer } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

const HOP_BY_HOP = /^(:|connection$|keep-alive$|transfer-encoding$|host$|upgrade$)/;
const endToEnd = (headers) => Object.fromEntries(Object.entries(headers).filter(([name]) => !HOP_BY_HOP.test(name)));

export const statusObject = (code, reason = 'Injected') => ({
  kind: 'Status',
  apiVersion: 'v1',
  status: 'Failure',
  code,
  reason,
  message: `injected ${code}`,
});

/** Stands between a client and the real API server, on loopback, and breaks what it is told to. It carries no exec. */
class FaultProxy {
  /** Every request so far: `{method, path, watch, headers, at, connection}`. */
  requests = [];
  #rules = [];
  #watches = new Set();
  #links = new Set();
  #stalled = false;
  #batching;

  async listen(cluster, http2) {
    const issued = await cluster.authority.issue({ user: 'fault-proxy', hosts: ['127.0.0.1'] });
    const tls = { cert: readFileSync(issued.cert), key: readFileSync(issued.key) };
    this.upstream = cluster.server;
    this.agent = new Agent({ keepAlive: true, ca: readFileSync(cluster.authority.cert) });
    const handle = (incoming, outgoing) => this.#handle(incoming, outgoing).catch(() => outgoing.destroy());
    const roomy = { ...tls, maxSessionMemory: 1000, settings: { maxConcurrentStreams: 100 } };
    this.inner = (http2 ? createSecureServer(roomy, handle) : createHttpsServer(tls, handle)).listen(0, '127.0.0.1');
    this.outer = createServer({ noDelay: true }, (socket) => this.#link(socket)).listen(0, '127.0.0.1');
    await Promise.all([once(this.inner, 'listening'), once(this.outer, 'listening')]);
    this.server = `https://127.0.0.1:${this.outer.address().port}`;
    /** A kubeconfig through the proxy for a `user` with a token. */
    this.writeKubeconfig = (user) => cluster.writeKubeconfig(user, { server: this.server });
    this.kubeconfig = this.writeKubeconfig({ token: cluster.token });
  }

  /**
   * Applies `fault` to the next `times` requests that `matches({method, path, watch})`. A fault is any of `delayMs`,
   * `status` (with `headers`), and `reset: true`; the last two replace the request, or with `landed: true` its answer.
   * Gives the rule, whose `times` counts down and can be set to 0.
   */
  inject(matches, fault, times = 1) {
    const rule = { matches, fault, times };
    this.#rules.push(rule);
    return rule;
  }

  /** Holds back the events of all watches until the returned function is called. */
  stallWatches() {
    this.#stalled = true;
    for (const { answer } of this.#watches) answer.pause();
    return () => {
      this.#stalled = false;
      for (const { answer } of this.#watches) answer.resume();
    };
  }

  /** Delivers the events of all watches in batches, `everyMs` apart, until the proxy stops. */
  batchWatches(everyMs) {
    this.#batching = setInterval(() => {
      for (const { outgoing, held } of this.#watches)
        if (held.length > 0) outgoing.write(Buffer.concat(held.splice(0)));
    }, everyMs);
  }

  /** Ends every watch cleanly, after an ERROR event if a `status` is given. */
  closeWatches(status) {
    for (const { answer, outgoing } of this.#watches) {
      answer.removeAllListeners('data');
      outgoing.end(status ? `${JSON.stringify({ type: 'ERROR', object: statusObject(status) })}\n` : '');
    }
    this.#watches.clear();
  }

  resetConnections() {
    for (const { client } of this.#links) client.resetAndDestroy();
  }

  /** The present connections stay open but carry nothing more, as when a NAT entry is lost. */
  silenceConnections() {
    for (const { client, server } of this.#links) {
      client.unpipe(server).resume();
      server.unpipe(client).resume();
    }
  }

  get openConnections() {
    return this.#links.size;
  }

  get openWatches() {
    return this.#watches.size;
  }

  stop() {
    clearInterval(this.#batching);
    for (const { client } of this.#links) client.destroy();
    this.outer.close();
    this.inner.close();
    this.agent.destroy();
  }

  #link(client) {
    const link = { client, server: connect({ port: this.inner.address().port, host: '127.0.0.1', noDelay: true }) };
    this.#links.add(link);
    client.pipe(link.server).pipe(client);
    const sever = () => {
      this.#links.delete(link);
      for (const socket of Object.values(link)) socket.destroy();
    };
    for (const socket of Object.values(link)) socket.on('error', sever).on('close', sever);
  }

  async #handle(incoming, outgoing) {
    const { method, url: path, headers } = incoming;
    const connection = incoming.socket.remotePort;
    const seen = { method, path, watch: /[?&]watch=/.test(path), headers, at: performance.now(), connection };
    this.requests.push(seen);
    const rule = this.#rules.find(({ matches, times }) => times > 0 && matches(seen));
    if (rule) rule.times--;
    const { delayMs, status, reset, landed, headers: extra } = rule?.fault ?? {};
    const body = await buffer(incoming);
    if (delayMs) await sleep(delayMs);
    if (!status && !reset) return this.#relay(await this.#forward(seen, body), outgoing, seen.watch);
    if (landed) await buffer(await this.#forward(seen, body));
    if (reset) return [...this.#links].find(({ server }) => server.localPort === connection)?.client.resetAndDestroy();
    outgoing.writeHead(status, { 'content-type': 'application/json', ...extra });
    outgoing.end(JSON.stringify(statusObject(status)));
  }

  #forward({ method, path, headers }, body) {
    const options = { method, agent: this.agent, headers: { ...endToEnd(headers), 'content-length': body.length } };
    return new Promise((resolve, reject) =>
      request(this.upstream + path, options, resolve)
        .on('error', reject)
        .end(body),
    );
  }

  #relay(answer, outgoing, isWatch) {
    const watch = { answer, outgoing, held: [] };
    outgoing.writeHead(answer.statusCode, endToEnd(answer.headers)).flushHeaders();
    answer.on('data', (chunk) => (isWatch && this.#batching ? watch.held.push(chunk) : outgoing.write(chunk)));
    answer.on('end', () => outgoing.end()).on('error', () => outgoing.writableEnded || outgoing.destroy());
    outgoing.on('close', () => {
      this.#watches.delete(watch);
      if (!answer.complete) answer.destroy();
    });
    if (!isWatch) return;
    this.#watches.add(watch);
    if (this.#stalled) answer.pause();
  }
}

/** Gives a proxy whose `kubeconfig` is the admin's. With `http2: false` it speaks only HTTP/1.1. */
export async function startFaultProxy(cluster, { http2 = true } = {}) {
  const proxy = new FaultProxy();
  await proxy.listen(cluster, http2);
  return proxy;
}
