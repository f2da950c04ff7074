import { mock } from 'node:test';
import { expect } from 'chai';
import { CallWindow } from '#src/engine/pacing/call-window.js';
import { PacedSender } from '#src/engine/pacing/paced-sender.js';
import { RateMeter } from '#src/engine/pacing/rate-meter.js';
import { sleep } from '#src/kube/abort.js';
import { ApiError } from '#src/kube/api-error.js';
import { KubeClient } from '#src/kube/client.js';
import { now } from '#src/kube/clock.js';
import { createFence, extendFence, moment } from '#src/kube/fence.js';
import { startedRun } from '../run/reports.js';

const IGNORING = { beforeCall() {}, recordCall() {}, isTimed: () => false };

describe('sending at a pace', () => {
  let time;
  beforeEach(() => {
    time = 0;
    mock.timers.enable({ apis: ['setTimeout', 'setInterval'] });
    performance.now = () => time;
  });
  afterEach(() => {
    delete performance.now;
    mock.reset();
  });

  /** Creates `count` objects on a server that does what `serve` does. Gives the job's result and the time of each attempt. */
  async function create(count, pace, serve, { stepMs = 5, fence } = {}) {
    const [client, times] = [new KubeClient({ server: 'http://127.0.0.1:1', user: {} }, { fence }), []];
    client.transport.everAnswered = true;
    client.transport.send = async ({ method }) => {
      if (method === 'GET') throw new ApiError(403, {});
      times.push(time);
      await serve();
      client.transport.acceptedAt = now();
    };
    const { run, job } = startedRun();
    const sender = new PacedSender(pace, { client, signal: new AbortController().signal, report: run }, job, IGNORING);
    let isDone = false;
    const sending = (async () => {
      for (let sent = 0; sent < count; sent++)
        await sender.send({ verb: 'create', resource: 'pods' }, (signal) =>
          client.create('/api/v1/pods', '{}', { signal }),
        );
      await sender.end();
    })().finally(() => (isDone = true));
    while (!isDone) {
      await new Promise(setImmediate);
      time += stepMs;
      mock.timers.tick(stepMs);
    }
    await sending;
    return { ...job.result, warnings: run.result.warnings, times };
  }

  it('keeps its rate when each answer takes 5 s', async () => {
    const { times, qps } = await create(1200, { qps: 100, burst: 1 }, () => sleep(5000));
    expect(times.at(-1) - times[0]).to.be.closeTo(11_990, 20);
    expect(qps.achieved).to.be.closeTo(100, 0.5);
    expect(qps.accepted).to.be.closeTo(100, 0.5);
    expect(qps.limitedBy).to.equal(undefined);
  });

  it('has over 10,000 calls open when it must', async () => {
    const { times } = await create(11_000, { qps: 2000, burst: 100 }, () => sleep(20_000), { stepMs: 10 });
    expect(times.at(-1)).to.be.below(20_000);
  });

  it('gives retries their turn, and goes on for as long as the server accepts some', async () => {
    let freeAt = 0;
    const oneASecond = () => {
      if (time < freeAt) throw new ApiError(429, {}, false, 1000, { priorityLevel: 'uid-1', flowSchema: 'uid-2' });
      freeAt = time + 1000;
    };
    const { objects, times, qps, throttling } = await create(150, { qps: 20, burst: 1 }, oneASecond, { stepMs: 25 });
    expect(objects).to.include({ succeeded: 150, failed: 0 });
    expect(times.at(-1), 'beyond the two minutes of a single call').to.be.above(140_000);
    expect(
      Math.min(...times.slice(100).map((at, index) => at - times[index])),
      'the shortest time for 100 attempts',
    ).to.be.above(4800);
    expect(qps.accepted).to.be.within(0.7, 1);
    expect(throttling).to.eql([{ priorityLevel: 'uid-1', flowSchema: 'uid-2', refused: times.length - 150 }]);
  });

  it('gives up on a server that accepts nothing', async () => {
    const refuse = () => Promise.reject(new ApiError(429, { reason: 'TooManyRequests' }, false, 1000));
    expect((await create(2, { qps: 20, burst: 1 }, refuse, { stepMs: 200 })).errors[0]).to.include({
      class: 'TooManyRequests',
      count: 2,
    });
  });

  it('sends nothing while the lease has run out, and then no backlog', async () => {
    const fence = createFence();
    setTimeout(() => extendFence(fence, moment(), -1), 520);
    setTimeout(() => extendFence(fence, moment(), 1e6), 30_000);
    const { times, warnings } = await create(30, { qps: 10, burst: 1 }, () => {}, { stepMs: 50, fence });
    expect(times.filter((at) => at > 700 && at < 30_000)).to.eql([]);
    expect(times.at(-1)).to.be.above(32_000);
    expect(warnings[0]).to.match(/sending was held for 29/);
  });
});

describe('the calls in flight', () => {
  it('are bounded by memory, so large bodies allow fewer, but always one', () => {
    const window = new CallWindow(100, 128 << 20);
    expect(window.obstacle(10_000, 10_000 * 2000, 0)).to.equal(undefined);
    expect(window.obstacle(100, 100 << 20, 0)).to.equal('memory');
    expect(window.obstacle(0, 0, 0)).to.equal(undefined);
  });

  it('grow, for an unpaced job, while the server is silent or keeps up, but not while it only queues them', () => {
    const fill = (window, now) => {
      let calls = 1;
      while (!window.obstacle(calls, 0, now)) calls++;
      return calls;
    };
    const answering = (perSecond, tookMs) => {
      const window = new CallWindow(1e5);
      for (let ms = 0; ms < 1000; ms += 1000 / perSecond) window.answered(tookMs(ms), ms);
      return fill(window, 1000);
    };
    expect(answering(1000, (ms) => 10 + ms)).to.equal(256);
    expect(answering(1000, () => 256)).to.be.above(500);
    const silent = new CallWindow(1e5);
    silent.obstacle(0, 0, 0);
    let calls = fill(silent, 0);
    for (let now = 400; now <= 2400; now += 400) while (!silent.obstacle(calls, 0, now)) calls++;
    expect(calls).to.be.above(10_000);
  });

  it('are named as the limit only of a rate that fell short', () => {
    const meter = new RateMeter(1000);
    meter.spent('cpu', 200);
    meter.spent('memory', 900);
    expect([meter.rates(990).limitedBy, meter.rates(600).limitedBy]).to.eql([undefined, 'memory']);
  });
});
