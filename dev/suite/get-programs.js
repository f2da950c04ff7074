// Gets the programs that the tests need, and says which Kubernetes that is.
import { dirname } from 'node:path';
import { binaries, kubernetesMinor } from '../cluster/binaries.js';
import { bin } from '../cluster/control-plane.js';

await binaries('helm', ...(process.argv.includes('--e2e') ? ['kubelet', 'kube-proxy', 'argocd-3.2'] : []));
console.log(`Kubernetes 1.${await kubernetesMinor()} comes from ${dirname(bin['kube-apiserver'])}.`);
