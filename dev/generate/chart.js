import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { binaries } from '../cluster/binaries.js';
import { output, temporaryDirectory } from '../processes/processes.js';

const bin = await binaries('helm');
const home = temporaryDirectory('helm');

export const CHART = fileURLToPath(new URL('../../charts/burner-operator', import.meta.url));
export const MANIFESTS = fileURLToPath(new URL('../../deploy/operator.yaml', import.meta.url));

export function helm(args, { kubeconfig = join(home, 'no-cluster'), input } = {}) {
  const env = { KUBECONFIG: kubeconfig, HELM_CACHE_HOME: home, HELM_CONFIG_HOME: home, HELM_DATA_HOME: home };
  return output(bin.helm, args, { env: { ...env, NO_PROXY: '*' }, input });
}

export const renderChart = (values = {}, ...flags) =>
  helm(['template', 'burner', CHART, '-n', 'burner-system', '-f', '-', ...flags], { input: JSON.stringify(values) });

/** What deploy/operator.yaml must hold. */
export async function defaultManifests(values = {}) {
  // Versions of Helm differ in the empty lines that they leave after a document.
  const documents = (await renderChart(values, '--skip-tests')).replace(/\n+(?=---\n|$)/g, '\n');
  return `# Generated from charts/burner-operator by \`npm run generate:deploy\`.\n${documents}`;
}
