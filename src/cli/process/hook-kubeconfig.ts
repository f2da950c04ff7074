import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import type { Connection } from '../../kube/connection.js';

/** The variables with which a hook's kubectl, oc or helm reaches the run's own cluster. */
export function hookKubeconfig({ source }: Connection): { KUBECONFIG?: string } {
  if (!source) return {};
  if (!source.otherContext) return { KUBECONFIG: source.files.join(delimiter) };
  // No variable picks a context, but the first file of the list that names one does. This file holds no credential.
  const directory = mkdtempSync(join(tmpdir(), 'burner-context-'));
  process.once('exit', () => rmSync(directory, { recursive: true, force: true }));
  const choice = join(directory, 'kubeconfig');
  writeFileSync(choice, JSON.stringify({ apiVersion: 'v1', kind: 'Config', 'current-context': source.otherContext }));
  return { KUBECONFIG: [choice, ...source.files].join(delimiter) };
}
