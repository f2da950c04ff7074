// The files of a release, and how each is made.
import { createHash } from 'node:crypto';
import { copyFileSync, createReadStream, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseDocument } from 'yaml';
import { defaultManifests, helm } from '../generate/chart.js';
import { output, temporaryDirectory } from '../processes/processes.js';
import { sbomOf } from './sbom.js';
import { copyOfCheckout } from './source.js';

const CHART = 'charts/burner-operator';

/** So that the chart and the manifests in every artifact name the image of this release. */
async function nameImage(source, repository) {
  const path = join(source, CHART, 'values.yaml');
  const values = parseDocument(readFileSync(path, 'utf8'));
  values.setIn(['image', 'repository'], repository);
  writeFileSync(path, String(values));
  writeFileSync(join(source, 'deploy/operator.yaml'), await defaultManifests({ image: { repository } }));
}

/** Runs a packer that chooses its own file name. */
async function packInto(path, pack) {
  const directory = temporaryDirectory('pack');
  await pack(directory);
  copyFileSync(join(directory, readdirSync(directory)[0]), path);
}

async function buildImage(source, path, { version, repository, builder, builderArgs }) {
  const name = `${repository}:${version}`;
  const label = `--label=org.opencontainers.image.version=${version}`;
  await output(builder, ['build', `--tag=${name}`, label, ...builderArgs, source]);
  await output(
    builder,
    builder === 'buildah' ? ['push', name, `docker-archive:${path}:${name}`] : ['save', '-o', path, name],
  );
}

async function checksumLine(directory, name) {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(join(directory, name))) hash.update(chunk);
  return `${hash.digest('hex')}  ${name}\n`;
}

export async function buildArtifacts(release) {
  const source = await copyOfCheckout();
  const npm = (...args) => output('npm', args, { cwd: source });
  const read = (file) => readFileSync(join(source, file), 'utf8');
  await nameImage(source, release.repository);
  await npm('ci', '--include=dev', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund');
  const crds = readdirSync(join(source, 'crds')).map((name) => `crds/${name}`);
  const manifests = [...crds, 'deploy/namespace.yaml', 'deploy/operator.yaml'];

  const stem = `burner-operator-${release.version}`;
  const makers = {
    [`${stem}.tgz`]: (path) => packInto(path, (directory) => npm('pack', '--pack-destination', directory)),
    [`${stem}-chart.tgz`]: (path) =>
      packInto(path, (directory) => helm(['package', join(source, CHART), '-d', directory])),
    'install.yaml': (path) => writeFileSync(path, manifests.map(read).join('---\n')),
    [`${stem}-image.tar`]: (path) => buildImage(source, path, release),
    [`${stem}.cdx.json`]: (path) =>
      writeFileSync(path, JSON.stringify(sbomOf(JSON.parse(read('package-lock.json'))), null, 2)),
  };
  let checksums = '';
  for (const [name, make] of Object.entries(makers)) {
    console.log(name);
    await make(join(release.out, name));
    checksums += await checksumLine(release.out, name);
  }
  writeFileSync(join(release.out, 'SHA256SUMS'), checksums);
}
