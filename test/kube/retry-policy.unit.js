import { mock } from 'node:test';
import { expect } from 'chai';
import { ApiError } from '#src/kube/api-error.js';
import { KubeClient, PATCH_TYPES } from '#src/kube/client.js';
import { now } from '#src/kube/clock.js';

const answer = (status, retryAfterMs) => new ApiError(status, {}, status >= 500, retryAfterMs);
const neverSent = new ApiError(0, {}, false);
const cutOff = new ApiError(0, {}, true);

describe('what is retried', () => {
  let time;
  beforeEach(() => {
    time = 0;
    mock.timers.enable({ apis: ['setTimeout'] });
    mock.method(performance, 'now', () => time);
    mock.method(Math, 'random', () => 0.5);
  });
  afterEach(() => mock.reset());

  /** The times at which a request is sent to a server that always fails with `error`. */
  async function attempts(request, error, { everAnswered = true, othersGetThroughMs = 0, ...options } = {}) {
    const client = new KubeClient({ server: 'http://127.0.0.1:1', user: {} }, options);
    const [times, start] = [[], time];
    Object.assign(client.transport, { everAnswered, send: () => (times.push(time - start), Promise.reject(error)) });
    let thrown;
    client.request({ path: '/', ...request }).catch((each) => (thrown = each));
    for (;;) {
      await new Promise(setImmediate);
      if (thrown) break;
      time += 100;
      if (time - start <= othersGetThroughMs) client.transport.acceptedAt = now();
      mock.timers.tick(100);
    }
    expect(thrown).to.equal(error);
    return times;
  }

  it('doubles the wait up to 4 s, and gives up after two minutes', async () => {
    const times = await attempts({ method: 'GET' }, answer(503));
    expect(times.slice(0, 9)).to.eql([0, 100, 300, 700, 1500, 3100, 6300, 10_300, 14_300]);
    expect(times.at(-1)).to.be.within(120_000, 124_000);
  });

  it('gives a server that has never answered 5 s', async () => {
    expect((await attempts({ method: 'GET' }, neverSent, { everAnswered: false })).at(-1)).to.equal(6300);
  });

  it('waits as long as Retry-After says, up to two minutes, and a random while more', async () => {
    expect(await attempts({ method: 'POST' }, answer(429, 3000), { retryForMs: 5000 })).to.eql([0, 4500, 9000]);
    expect(await attempts({ method: 'GET' }, answer(429, 1e9))).to.eql([0, 124_000]);
  });

  it('does not give up a throttled call while others get through', async () => {
    const lastAttempt = async (status) =>
      (await attempts({ method: 'GET' }, answer(status), { retryForMs: 1000, othersGetThroughMs: 20_000 })).at(-1);
    expect([await lastAttempt(429), await lastAttempt(503)]).to.eql([22_300, 1500]);
  });

  it('tries a 500 five times, a 401 twice at once, and any other refusal once', async () => {
    expect(await attempts({ method: 'GET' }, answer(500))).to.have.length(5);
    expect(await attempts({ method: 'POST' }, answer(401))).to.eql([0, 0]);
    for (const status of [400, 403, 404, 409, 422, 501])
      expect(await attempts({ method: 'GET' }, answer(status))).to.eql([0]);
  });

  it('resends a create or a JSON patch only if it cannot have taken effect', async () => {
    const brief = { retryForMs: 100 };
    for (const request of [{ method: 'POST' }, { method: 'PATCH', contentType: PATCH_TYPES.json }]) {
      expect(await attempts(request, cutOff, brief)).to.have.length(1);
      expect(await attempts(request, answer(504), brief)).to.have.length(1);
      expect(await attempts(request, neverSent, brief)).to.have.length(2);
      expect(await attempts({ ...request, retry: true }, cutOff, brief)).to.have.length(2);
    }
    expect(await attempts({ method: 'PATCH', contentType: PATCH_TYPES.merge }, cutOff, brief)).to.have.length(2);
    expect(await attempts({ method: 'GET', retry: false }, neverSent, brief)).to.have.length(1);
  });
});
