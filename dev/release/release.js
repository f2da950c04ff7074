// `npm run release`: builds every file of one version into a folder. It publishes nothing.
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { fromRoot } from '../cluster/shipped.js';
import { findOnPath } from '../processes/system-tool.js';
import { versionOf } from './source.js';

const BUILDERS = ['docker', 'podman', 'buildah'];

function readFlags() {
  const text = { type: 'string' };
  const options = { out: text, image: { ...text, default: 'burner-operator' }, tag: text, builder: text };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const version = versionOf(fromRoot('.'));
  if (values.tag !== undefined && values.tag !== `v${version}`)
    throw new Error(`The tag is ${values.tag}, but package.json has the version ${version}.`);
  if (!/^([\w.-]+(:\d+)?\/)?[a-z0-9][a-z0-9._/-]*$/.test(values.image))
    throw new Error(`--image takes a repository in lower case and with no tag, not "${values.image}".`);
  const builder = BUILDERS.find((name) => (values.builder ?? name) === name && findOnPath(name));
  if (!builder) throw new Error(`The image needs ${BUILDERS.join(', ')} or the one that --builder names, on PATH.`);
  const out = values.out ? resolve(process.env.INIT_CWD ?? '.', values.out) : fromRoot(`release/${version}`);
  if (existsSync(out) && readdirSync(out).length > 0) throw new Error(`${out} is not empty.`);
  return { version, out, repository: values.image, builder, builderArgs: positionals };
}

try {
  const release = readFlags();
  // Importing it gets Helm, which can take a while.
  const { buildArtifacts } = await import('./artifacts.js');
  mkdirSync(release.out, { recursive: true });
  await buildArtifacts(release);
  console.log(`Version ${release.version} is in ${release.out}. Nothing has been published.`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
