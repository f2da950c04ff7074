import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { eventually } from '../../dev/processes/eventually.js';
import { output, start, temporaryDirectory } from '../../dev/processes/processes.js';
import { bin } from '../../dev/cluster/control-plane.js';

const script = (path) => fileURLToPath(new URL(path, import.meta.url));

describe('npm start', () => {
  it("runs the examples, shows quantiles and the sink's events, and with --keep waits for Ctrl-C", async function () {
    this.timeout(240_000);
    const demo = start(process.execPath, [script('../../dev/demo/demo.js'), '--keep']);
    await eventually(() => demo.stdout.includes('export PATH=') || !demo.running, { timeout: 200_000 });
    expect(demo.stdout, demo.stderr).to.match(/P99[^]*\bReady\b.*\d/);
    expect(demo.stdout.match(/^events_to_metrics\{.*"run_end"/gm)).to.have.length(1);
    const [, kubeconfig] = /^export KUBECONFIG=(.*)$/m.exec(demo.stdout);
    const flags = [`--kubeconfig=${kubeconfig}`, `--cache-dir=${temporaryDirectory()}`];
    expect(await output(bin.kubectl, ['get', 'bj', ...flags])).to.include('Succeeded');
    expect((await demo.stop('SIGINT')).code).to.equal(0);
    expect(existsSync(kubeconfig)).to.equal(false);
  });
});
