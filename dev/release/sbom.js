// `npm sbom` refuses our tree, in which an override reaches into a bundled package. So the list comes from the lock file.

const purlOf = (name, version) => `pkg:npm/${name.replace(/^@/, '%40')}@${version}`;

function componentOf([path, { name = path.split('node_modules/').at(-1), version, license, integrity }]) {
  const purl = purlOf(name, version);
  const sha512 = /sha512-(\S+)/.exec(integrity ?? '')?.[1];
  return {
    type: path ? 'library' : 'application',
    'bom-ref': purl,
    name,
    version,
    purl,
    licenses: license && [{ expression: license }],
    hashes: sha512 && [{ alg: 'SHA-512', content: Buffer.from(sha512, 'base64').toString('hex') }],
  };
}

/** A CycloneDX document of the npm packages that the program runs with. */
export function sbomOf({ packages }) {
  const [component, ...all] = Object.entries(packages)
    .filter(([, { dev }]) => !dev)
    .map(componentOf);
  const components = [...new Map(all.map((each) => [each.purl, each])).values()];
  return { bomFormat: 'CycloneDX', specVersion: '1.5', version: 1, metadata: { component }, components };
}
