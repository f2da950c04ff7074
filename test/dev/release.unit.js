import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { fromRoot } from '../../dev/cluster/shipped.js';
import { run, temporaryDirectory } from '../../dev/processes/processes.js';
import { versionOf } from '../../dev/release/source.js';

describe('a release', () => {
  it('is refused when the chart has another version than the package', () => {
    const [root, chart] = [temporaryDirectory(), 'charts/burner-operator/Chart.yaml'];
    for (const file of ['package.json', 'package-lock.json', chart]) cpSync(fromRoot(file), join(root, file));
    const version = versionOf(root);
    writeFileSync(
      join(root, chart),
      readFileSync(join(root, chart), 'utf8').replace(/^appVersion: .*/m, 'appVersion: 9.9.9'),
    );
    expect(() => versionOf(root)).to.throw(`Chart.yaml: appVersion is 9.9.9, but package.json has ${version}.`);
  });

  for (const [flag, message] of [
    ['--tag=v9.9.9', 'The tag is v9.9.9'],
    ['--image=example.com/burner:latest', 'with no tag'],
  ]) {
    it(`is refused with ${flag}`, async () => {
      const { code, stderr } = await run(process.execPath, [fromRoot('dev/release/release.js'), flag]);
      expect(code).to.equal(1);
      expect(stderr).to.include(message);
    });
  }
});
