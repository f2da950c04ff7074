// Runs the commands of the tutorial and of the pages' first examples as they stand, and holds what they print against
// what the pages show.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import '../../dev/cluster/control-plane.js';
import { fromRoot } from '../../dev/cluster/shipped.js';
import { eventually } from '../../dev/processes/eventually.js';
import { run, start, temporaryDirectory } from '../../dev/processes/processes.js';

const page = (path) => readFileSync(fromRoot(path), 'utf8');
const blocksOf = (text) => [...text.matchAll(/^```(\w+)\n([^]*?)^```$/gm)].map(([, type, body]) => ({ type, body }));

/** Lines without what differs between runs: identities, figures, whether SLOs are met, and the widths of columns. */
const shapesOf = (text) =>
  text.split('\n').map((line) =>
    line
      .replace(/\b[0-9a-f]{8}(-[0-9a-f-]{27})?\b/g, 'ID')
      .replace(/(?<![\w/.,-])[-+±]?\d[\d.,]*(?![\d/])(m[\d.]+s| ?(ms|m|s|%)(?!\w))?/g, 'N')
      .replace(/(all|N) SLOs? (met|missed)| (yes|NO)$/, '')
      .replace(/\s+/g, ' ')
      .trim(),
  );

/** A busy machine gets findings, and other calls are its slowest. */
const isAlwaysPrinted = (line) => !/^(\.\.\.|Nothing stands out|mutating-calls)/.test(line);

describe('the tutorial', function () {
  this.timeout(300_000);
  const [, ...sections] = page('docs/tutorial.md').split(/^## /m);
  const [opening] = blocksOf(sections[0]);
  const cwd = temporaryDirectory('tutorial');
  let demo, exportLines;

  it("begins with npm start, which shows quantiles and the sink's events, and then waits", async () => {
    expect(opening.body).to.equal('npm start -- --keep\n');
    demo = start(process.execPath, [fromRoot('dev/demo/demo.js'), '--keep']);
    await eventually(() => demo.stdout.includes('export PATH=') || !demo.running, { timeout: 280_000 });
    expect(demo.stdout, demo.stderr).to.match(/P99[^]*\bReady\b.*\d/);
    expect(demo.stdout.match(/^events_to_metrics\{.*"run_end"/gm)).to.have.length(1);
    exportLines = demo.stdout.match(/^export .*/gm).join('\n');
  });

  async function follow(blocks) {
    expect(exportLines, 'the demo did not start').to.be.a('string');
    let printed;
    for (const { type, body } of blocks) {
      if (type === 'yaml') {
        writeFileSync(join(cwd, /^# (.*)/.exec(body)[1]), body);
      } else if (type === 'sh') {
        const env = { KUBECACHEDIR: join(cwd, '.kube'), NO_PROXY: '*' };
        const script = `exec 2>&1\n${exportLines}\n${body}`;
        const { code, stdout } = await run('bash', ['-euo', 'pipefail', '-c', script], { cwd, env });
        expect(code, body + stdout).to.equal(0);
        printed = stdout;
      } else {
        expect(shapesOf(printed), printed).to.include.members(shapesOf(body).filter(isAlwaysPrinted));
      }
    }
  }

  for (const section of sections) {
    const blocks = blocksOf(section).filter(({ body }) => body !== opening.body);
    if (blocks.length > 0) it(section.split('\n')[0], () => follow(blocks));
  }

  it("has the README's first test as its first run", () => {
    const firstTest = page('README.md').split(/^## /m)[2];
    expect(blocksOf(firstTest)).to.eql(blocksOf(sections[1]).slice(0, 2));
  });

  for (const path of ['docs/burner-job.md']) {
    it(`prints what ${path} opens with`, async () => {
      const blocks = blocksOf(page(path).split(/^## /m)[0]);
      expect(blocks.map(({ type }) => type)).to.eql(['yaml', 'sh', 'text']);
      await follow(blocks);
    });
  }

  it('has made the report, and ends with Ctrl-C', async () => {
    const [, kubeconfig] = /KUBECONFIG=(.*)/.exec(exportLines);
    expect((await demo.stop('SIGINT')).code).to.equal(0);
    expect(existsSync(kubeconfig)).to.equal(false);
    expect(readFileSync(join(cwd, 'report.html'), 'utf8')).to.include('podLatency');
  });
});
