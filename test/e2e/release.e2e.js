import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { load } from 'js-yaml';
import { version } from '#src/api/version.js';
import { addRunnerAccount } from '../../dev/cluster/operator.js';
import { manifestsIn } from '../../dev/cluster/shipped.js';
import { helm } from '../../dev/generate/chart.js';
import { output } from '../../dev/processes/processes.js';
import { Handle } from '../operator/burner-job/setup.js';
import { IMAGES, realNode } from './node.js';
import { loadOperatorImage, OPERATOR_IMAGE } from './operator-image.js';

const STEM = `burner-operator-${version}`;
const IMAGE = `${OPERATOR_IMAGE.repository}:${version}`;

describe('npm run release', () => {
  let cluster, cwd;
  before(async function () {
    this.timeout(900_000);
    const node = await realNode();
    ({ cluster } = node);
    cwd = await loadOperatorImage(node);
  });
  after(
    () => cwd && cluster.kubectl(['delete', '-f', 'install.yaml', '--ignore-not-found', '--timeout=200s'], { cwd }),
  );
  const inSystem = (...args) => cluster.kubectl(['-n', 'burner-system', ...args]);
  const inOperator = (...command) => inSystem('exec', 'deployment/burner-operator', '--', ...command);
  const unpacked = (path) => output('tar', ['-xzOf', `${STEM}.tgz`, `package/${path}`], { cwd });

  it('has a checksum for each of its files', async () => {
    const files = [`${STEM}.tgz`, `${STEM}-chart.tgz`, 'install.yaml', `${STEM}-image.tar`, `${STEM}.cdx.json`];
    expect(readdirSync(cwd)).to.have.members([...files, 'SHA256SUMS']);
    expect(await output('sha256sum', ['-c', 'SHA256SUMS'], { cwd })).to.equal(
      files.map((name) => `${name}: OK\n`).join(''),
    );
  });

  it('has one version and one image in the package and the chart', async () => {
    const chart = join(cwd, `${STEM}-chart.tgz`);
    expect(load(await helm(['show', 'chart', chart]))).to.include({ version, appVersion: version });
    expect(await helm(['template', chart])).to.include(`image: "${IMAGE}"`);
    expect(JSON.parse(await unpacked('package.json')).version).to.equal(version);
    expect(await unpacked('deploy/operator.yaml')).to.include(`image: "${IMAGE}"`);
    expect(await unpacked('dist/cli/main.js')).to.match(/^#!/);
  });

  it('installs a working operator of that version from install.yaml alone', async () => {
    await cluster.kubectl(['apply', '-f', 'install.yaml'], { cwd });
    await inSystem('rollout', 'status', 'deployment/burner-operator', '--timeout=200s');
    expect(await inOperator('burner', 'version')).to.include(version);
    await cluster.apply(manifestsIn('deploy/examples/measurement.yaml'));
    await cluster.kubectl(['wait', 'meas/pod-startup', '--for=condition=Ready', '--timeout=100s']);
  });

  it('runs built-in workloads from the image, under the shipped role', async () => {
    const namespace = 'built-in';
    await cluster.kubectl(['create', 'namespace', namespace]);
    await addRunnerAccount(cluster, namespace);
    async function measured(name, parameters) {
      const handle = await new Handle(cluster, namespace).create({ workload: { name, parameters } });
      const { jobs } = await handle.succeeded({ timeout: 200_000 });
      return Object.fromEntries(jobs.at(-1).measurements.map((each) => [each.name, each.samples.measured]));
    }
    try {
      const [applications, services] = await Promise.all([
        measured('cluster-density', { namespaces: 1, replicas: 1, registry: 'localhost', podReadyThreshold: '2m' }),
        measured('service-density', {
          services: 3,
          endpoints: 1,
          probe: true,
          probeImage: IMAGES.tools,
          podReadyThreshold: '2m',
        }),
      ]);
      expect([applications.podLatency, services.serviceLatency]).to.eql([2, 3]);
    } finally {
      await cluster.kubectl(['delete', 'burnerjobs', '--all', '-n', namespace, '--timeout=100s']);
      await cluster.kubectl(['delete', `namespace/${namespace}`, `clusterrolebinding/burner-runner-${namespace}`]);
    }
  });

  it('lists in its SBOM the packages that the running image holds', async () => {
    const { metadata, components } = JSON.parse(readFileSync(join(cwd, `${STEM}.cdx.json`), 'utf8'));
    expect(metadata.component).to.include({ name: 'burner-operator', version });
    const { packages } = JSON.parse(await inOperator('cat', '/app/node_modules/.package-lock.json'));
    const installed = Object.entries(packages).map(
      ([path, each]) => `${each.name ?? path.split('node_modules/').at(-1)}@${each.version}`,
    );
    expect(components.map((each) => `${each.name}@${each.version}`)).to.include.members(installed);
    expect(components.map(({ name }) => name))
      .to.include('koa')
      .and.not.include('mocha');
  });
});
