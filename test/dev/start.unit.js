import { chmodSync, cpSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { fromRoot } from '../../dev/cluster/shipped.js';
import { run, temporaryDirectory } from '../../dev/processes/processes.js';

/** Runs `npm start` where nothing is installed, with stand-ins for the slow steps. */
async function startInFreshClone(args, prepare) {
  const root = temporaryDirectory('clone');
  cpSync(fromRoot('dev'), join(root, 'dev'), { recursive: true });
  const files = {
    'package.json': '{"type": "module"}',
    'dev/prepare.js': prepare,
    'dev/demo/demo.js': 'console.log("demo")',
    micromamba: '#!/bin/sh\n: >asked\nexit 1',
  };
  for (const [path, text] of Object.entries(files)) writeFileSync(join(root, path), text);
  chmodSync(join(root, 'micromamba'), 0o755);
  const env = { PATH: root, XDG_CACHE_HOME: root, KUBEBUILDER_ASSETS: '', BURNER_KUBERNETES: '' };
  const { code, stdout } = await run(process.execPath, ['dev/demo/start.js', ...args], { cwd: root, env });
  return { code, stdout, askedConda: existsSync(join(root, 'asked')) };
}

describe('npm start in a fresh clone', () => {
  it("asks for the cluster's programs while the npm packages are still being installed", async () => {
    const untilAsked = `import { existsSync } from 'node:fs';
      import { eventually } from './processes/eventually.js';
      await eventually(() => existsSync('asked'));`;
    expect(await startInFreshClone([], untilAsked)).to.eql({ code: 0, stdout: 'demo\n', askedConda: true });
  });

  it("asks for none of them for the user's own cluster", async () => {
    expect(await startInFreshClone(['--kubeconfig=mine'], '')).to.eql({ code: 0, stdout: 'demo\n', askedConda: false });
  });

  it('runs no demo when the packages cannot be installed', async () => {
    expect(await startInFreshClone(['--kubeconfig=mine'], 'process.exit(3)')).to.include({ code: 1, stdout: '' });
  });
});
