import { expect } from 'chai';
import fc from 'fast-check';
import { ApiSlos, bucketQuantile } from '../../../../dist/measure/types/control-plane/api-slos.js';
import { keyOf, MetricsPage, noCounters } from '../../../../dist/measure/types/control-plane/metrics-page.js';
import { ServerCounters } from '../../../../dist/measure/types/control-plane/server-counters.js';

const holds = (...property) => fc.assert(fc.property(...property), { seed: 16, numRuns: 200 });
const escaped = (text) => text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');

describe("an API server's metrics page", () => {
  const name = fc.string({ unit: fc.constantFrom('a', '}', '"', '\\', ',', ' ', '\n', '=', 'name="') });

  it('gives the same sums however it is cut into chunks, whatever the labels hold', () => {
    holds(fc.array(fc.tuple(name, name, fc.nat(1e6))), fc.integer({ min: 1, max: 200 }), (rows, size) => {
      const metric = 'apiserver_admission_webhook_admission_duration_seconds_count';
      const lines = rows.flatMap(([hook, other, value]) => [
        `${metric}{a="${escaped(other)}",name="${escaped(hook)}"} ${value.toExponential()} 1700000000000`,
        `${metric}_other{name="${escaped(hook)}"} 7`,
      ]);
      const text = [`# HELP ${metric} 1`, ...lines, 'process_start_time_seconds 1.7e+09', ''].join('\n');
      const [page, sums] = [new MetricsPage(), new Map()];
      for (let at = 0; at < text.length; at += size) page.write(text.slice(at, at + size));
      for (const [hook, , value] of rows) sums.set(escaped(hook), (sums.get(escaped(hook)) ?? 0) + value);
      expect(page.end().counters.webhookCalls).to.deep.equal(sums);
      expect(page.startedAt).to.equal(1.7e9);
    });
  });

  it('is refused when it is cut short, or is one endless line', () => {
    const page = new MetricsPage();
    page.write('etcd_request_duration_seconds_count 12');
    expect(() => page.end()).to.throw('cut short');
    expect(() => page.write('x'.repeat(2 << 20))).to.throw('not in the text format');
  });
});

describe("several servers' counters", () => {
  const reading = ({ startedAt, calls, isYoungerThanJob = false }) => ({
    startedAt,
    isYoungerThanJob,
    counters: { ...noCounters(), etcdCalls: new Map([['', calls]]) },
  });
  const step = fc.record({ server: fc.nat(2), deed: fc.constantFrom('call', 'call', 'read', 'restart') });

  it('grow by exactly the calls of the job that a reading has seen', () => {
    holds(
      fc.array(fc.nat(1000), { minLength: 3, maxLength: 3 }),
      fc.array(step, { maxLength: 60 }),
      (before, steps) => {
        const servers = before.map((calls, startedAt) => ({ startedAt, calls, unread: 0 }));
        const counters = new ServerCounters();
        for (const server of servers) counters.add(reading(server));
        counters.begin();
        let seen = 0;
        for (const [time, { server: index, deed }] of steps.entries()) {
          const server = servers[index];
          if (deed === 'restart')
            servers[index] = { startedAt: 10 + time, calls: 0, unread: 0, isYoungerThanJob: true };
          if (deed === 'call') Object.assign(server, { calls: server.calls + 1, unread: server.unread + 1 });
          if (deed !== 'read') continue;
          counters.add(reading(server));
          [seen, server.unread] = [seen + server.unread, 0];
        }
        expect(counters.growth.etcdCalls.get('') ?? 0).to.equal(seen);
      },
    );
  });

  it('take nothing from the past of an old server that is first reached during the job', () => {
    const counters = new ServerCounters();
    counters.begin();
    expect(counters.add(reading({ startedAt: 1, calls: 500 })).isLate).to.equal(true);
    counters.add(reading({ startedAt: 1, calls: 503 }));
    expect(counters.growth.etcdCalls.get('')).to.equal(3);
  });
});

describe('the SLOs on API calls', () => {
  const BOUNDS = ['0.05', '1', '2', '+Inf'];
  const buckets = (call, fast, slow = 0) =>
    BOUNDS.map((bound, index) => [
      keyOf([...call.split(' '), bound]).replaceAll('-', ''),
      index < 2 ? fast : fast + slow,
    ]);
  const update = (slos, at, ...entries) => slos.update(new Map(entries.flat()), new Map(entries.flat()), at);

  it('interpolate within a bucket, and stop at the last bound', () => {
    expect(
      bucketQuantile(
        0.99,
        new Map([
          [1, 50],
          [2, 100],
          [Infinity, 100],
        ]),
      ),
    ).to.be.closeTo(1.98, 1e-9);
    expect(
      bucketQuantile(
        0.99,
        new Map([
          [1, 0],
          [2, 0],
          [Infinity, 5],
        ]),
      ),
    ).to.equal(2);
  });

  it('have a limit by verb and scope, and leave out streams, and custom and virtual resources', () => {
    const slos = new ApiSlos(0);
    const calls = [
      'PATCH - pods status resource',
      'LIST apps deployments - cluster',
      'GET - pods - resource',
      'DELETE - pods - namespace',
      'WATCH - pods - cluster',
      'GET - pods log resource',
      'POST example.com widgets - resource',
      'POST authorization.k8s.io subjectaccessreviews - resource',
    ];
    update(slos, 1000, ...calls.map((call) => buckets(call, 0, 10)));
    expect(slos.result().map(({ name, scope, limit, met }) => [name, scope, limit, met])).to.deep.equal([
      ['mutating-calls', 'PATCH pods/status', 1000, false],
      ['read-calls', 'LIST deployments (cluster)', 30_000, true],
      ['read-calls', 'GET pods', 1000, false],
    ]);
  });

  it('let no calm hour hide five bad minutes', () => {
    const slos = new ApiSlos(0);
    for (let minute = 1; minute <= 60; minute++)
      update(slos, minute * 60_000, buckets('POST - pods - resource', minute * 100, minute >= 30 ? 40 : 0));
    expect(slos.result()[0]).to.include({ met: false, count: 6040 });
  });
});
