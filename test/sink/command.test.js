import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { ClassicLevel } from 'classic-level';
import fc from 'fast-check';
import { BURNER, runBurner } from '../../dev/processes/burner.js';
import { eventually } from '../../dev/processes/eventually.js';
import { freePort } from '../../dev/processes/free-port.js';
import { start, temporaryDirectory } from '../../dev/processes/processes.js';
import { systemTool } from '../../dev/processes/system-tool.js';
import { figureIn, sinkAt, spawnSink } from './sink-client.js';

describe('burner sink', () => {
  let sink;
  afterEach(() => sink?.stop('SIGKILL'));

  it("serves oneShotMetricsServer's curl loop with its environment variables", async function () {
    systemTool(this, 'curl');
    sink = await spawnSink([], { env: { USE_EXPLICIT_TIMESTAMPS: 'True', LOG_LEVEL: 'DEBUG' } });
    const script = `while true; do
      curl "http://\${HOSTNAME}:${sink.port}/event?type=test&message=cron_test_manual&seconds=$(date +%S)" -X POST -vv
      sleep 1
    done`;
    const loop = start('bash', ['-c', script], { env: { HOSTNAME: '127.0.0.1', no_proxy: '*' } });
    await eventually(async () => (await sink.scrape('peek=1')).length >= 2).finally(() => loop.stop());
    const [first] = await sink.scrape();
    expect(first.labels).to.include({ type: 'test', message: 'cron_test_manual' }).and.have.property('seconds');
    expect(first).to.include({ value: 1 }).and.have.property('time');
    expect(await (await fetch(sink.url)).text()).to.include('A restart loses');
    expect((await fetch(`${sink.url}/healthz`)).status).to.equal(200);
    await eventually(() => sink.stderr.includes('"level":"debug"'));
  });

  it('keeps events, cursors and counts across a restart', async () => {
    const args = [`--data-dir=${temporaryDirectory()}`];
    sink = await spawnSink(args);
    await sink.scrape('scraper=behind');
    await sink.post('n=1');
    await sink.scrape();
    await sink.post('n=2');
    expect((await sink.stop()).code).to.equal(0);
    sink = await spawnSink(args);
    expect([(await sink.scrape()).length, (await sink.scrape('scraper=behind')).length]).to.deep.equal([1, 2]);
    expect(figureIn(await sink.text(), 'event_count')).to.equal(2);
  });

  it('loses no acknowledged event over 20 kills, and keyed retries add none', async function () {
    this.timeout(300_000);
    const port = await freePort();
    const args = [`--data-dir=${temporaryDirectory()}`, `--port=${port}`];
    const client = sinkAt(`http://127.0.0.1:${port}`);
    const tally = { sent: 0, acknowledged: 0, retried: 0, isPosting: true };
    const produce = async () => {
      while (tally.isPosting) {
        const id = tally.sent++;
        const post = () => client.post(`id=${id}`, { headers: { 'idempotency-key': id } });
        const failed = () => ({ retried: tally.retried++ });
        await eventually(async () => (await post().catch(failed)).status === 200, { interval: 50 });
        tally.acknowledged++;
      }
    };
    const producers = Array.from({ length: 16 }, produce);
    for (const delay of fc.sample(fc.integer({ min: 0, max: 150 }), { seed: 9, numRuns: 20 })) {
      sink = await spawnSink(args);
      const before = tally.acknowledged;
      await eventually(() => tally.acknowledged > before, { interval: 5 });
      await sleep(delay);
      await sink.stop('SIGKILL');
    }
    sink = await spawnSink(args);
    tally.isPosting = false;
    await Promise.all(producers);
    const ids = (await sink.scrape()).map(({ labels }) => Number(labels.id)).sort((a, b) => a - b);
    expect(tally.retried).to.be.at.least(20);
    expect(ids).to.deep.equal([...Array(tally.sent).keys()]);
  });

  it('acknowledges nothing that a full disk did not take, and recovers on a restart', async () => {
    const args = [`--data-dir=${temporaryDirectory()}`, `--port=${await freePort()}`];
    const limited = [
      '-c',
      'ulimit -f 200; exec "$@"',
      'sh',
      process.execPath,
      BURNER,
      'sink',
      '--host=127.0.0.1',
      ...args,
    ];
    sink = start('sh', limited);
    const client = sinkAt(`http://127.0.0.1:${args[1].split('=')[1]}`);
    await eventually(() => client.text('peek=1'));
    let [acknowledged, answer] = [0];
    while ((answer = await client.post(`padding=${'x'.repeat(2000)}`)).status === 200 && acknowledged < 1000)
      acknowledged++;
    expect(answer.text).to.include('cannot write');
    expect([answer.status, (await fetch(`${client.url}/healthz`)).status]).to.deep.equal([503, 503]);
    expect(await client.scrape()).to.have.length(0);
    await sink.stop('SIGKILL');
    sink = await spawnSink(args);
    expect(await sink.scrape()).to.have.length(acknowledged);
  });

  describe('on a disk of 2 MB', () => {
    let holder, disk;
    beforeEach(async function () {
      const directory = temporaryDirectory();
      const mount = `mount -t tmpfs -o size=2m none ${directory} && echo mounted && exec sleep 600`;
      holder = start(systemTool(this, 'unshare', 'util-linux'), ['--map-root-user', '--mount', 'sh', '-c', mount]);
      await eventually(() => holder.stdout || !holder.running);
      if (!holder.running) this.skip();
      disk = `/proc/${holder.pid}/root${directory}`;
    });
    afterEach(() => holder?.stop());

    const restart = async () => {
      await sink?.stop('SIGKILL');
      sink = await spawnSink([`--data-dir=${disk}`, '--max-events-per-scrape=300']);
    };
    const batch = (size) => Array.from({ length: size }, () => ({ id: randomBytes(100).toString('base64') }));
    async function scrapeAll() {
      const ids = [];
      for (let some; (some = await sink.scrape()).length > 0;) ids.push(...some.map(({ labels }) => labels.id));
      return ids;
    }

    it('refuses events before it is full, restarts, repeats none, and takes more once they are scraped', async () => {
      await restart();
      for (let round = 0; round < 3; round++) {
        const accepted = [];
        let answer;
        for (let events; (answer = await sink.postJson((events = batch(100)))).status === 200;)
          accepted.push(...events);
        expect([answer.status, answer.text]).to.eql([
          429,
          "the sink's disk is nearly full until its scrapers catch up\n",
        ]);
        expect(accepted.length).to.be.above(2000);
        await restart();
        expect(await scrapeAll()).to.eql(accepted.map(({ id }) => id));
        await restart();
        expect(await scrapeAll()).to.eql([]);
      }
    });

    it('saves its cursors and restarts when something else has filled the disk', async () => {
      await restart();
      await sink.postJson(batch(1000));
      expect(() => writeFileSync(join(disk, 'other'), Buffer.alloc(2 << 20))).to.throw('ENOSPC');
      expect(await sink.scrape()).to.have.length(300);
      expect(await sink.scrape()).to.have.length(300);
      await sink.scrape('scraper=one&peek=1');
      await restart();
      expect(await scrapeAll()).to.have.length(400);
    });

    it('forgets old keys rather than refuse events for good', async () => {
      await restart();
      const post = () => sink.postJson({}, { 'idempotency-key': randomBytes(190).toString('base64') });
      const postMany = () => Promise.all(Array.from({ length: 50 }, post));
      await eventually(async () => (await postMany(), await scrapeAll(), sink.stderr.includes('keys are forgotten')), {
        interval: 0,
      });
      await eventually(async () => (await post()).status === 200);
    });
  });

  it('asks for separate tokens, follows their rotation and logs neither', async () => {
    const [post, scrape] = ['post', 'scrape'].map((name) => join(temporaryDirectory(), name));
    writeFileSync(post, 'post-secret\n');
    writeFileSync(scrape, 'scrape-secret');
    sink = await spawnSink([`--post-token-file=${post}`, `--scrape-token-file=${scrape}`, '--log-level=debug']);
    const bearer = (token) => ({ authorization: `Bearer ${token}` });
    const statusWith = async (token) => (await sink.post('a=b', { headers: bearer(token) })).status;
    expect([await statusWith(''), await statusWith('scrape-secret'), await statusWith('post-secret')]).to.deep.equal([
      401, 401, 200,
    ]);
    expect(await sink.text('peek=1', bearer('post-secret'))).to.include('token is missing or wrong');
    expect(await sink.scrape('', bearer('scrape-secret'))).to.have.length(1);
    writeFileSync(post, 'next-secret');
    await eventually(async () => (await statusWith('next-secret')) === 200);
    expect(await statusWith('post-secret')).to.equal(401);
    expect(sink.stderr).not.to.include('-secret');
  });

  it('says in one line why it cannot start', async () => {
    const [used, newer] = [temporaryDirectory(), temporaryDirectory()];
    sink = await spawnSink([`--data-dir=${used}`]);
    const database = new ClassicLevel(join(newer, 'events'));
    await database.put('state', '{"format": 2}');
    await database.close();
    writeFileSync(join(newer, 'empty'), '\n');
    const causes = {
      [`--data-dir=${used}`]: 'another sink is using it',
      [`--data-dir=${newer}`]: 'is in format 2; this version reads format 1',
      [`--port=${sink.port}`]: `cannot listen on port ${sink.port}`,
      [`--post-token-file=${join(newer, 'empty')}`]: 'must hold a token',
      '--max-labels=0': 'from 1 to 1024',
      '--log-level=loud': 'not a log level',
    };
    for (const [flag, cause] of Object.entries(causes)) {
      const { code, stderr } = await runBurner(['sink', '--host=127.0.0.1', '--port=0', flag]);
      expect(stderr).to.include(cause);
      expect([code, stderr.trim().split('\n').length]).to.deep.equal([1, 1]);
    }
  });
});
