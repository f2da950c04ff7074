// The demo's stage by default: a control plane of its own, with simulated nodes.
import { symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { KubeClient } from '#src/kube/client.js';
import { loadConnection } from '#src/kube/connection.js';
import { kubernetesMinor } from '../cluster/binaries.js';
import { startCluster } from '../cluster/cluster.js';
import { bin } from '../cluster/control-plane.js';
import { addRunnerAccount, startOperator } from '../cluster/operator.js';
import { BURNER } from '../processes/burner.js';
import { temporaryDirectory } from '../processes/processes.js';

const quoted = (word) => `'${word.replaceAll("'", `'\\''`)}'`;

/** A folder with the two commands that the user needs next. */
function commandsFolder() {
  const folder = temporaryDirectory('commands');
  symlinkSync(bin.kubectl, join(folder, 'kubectl'));
  const script = `#!/bin/sh\nexec ${quoted(process.execPath)} ${quoted(BURNER)} "$@"\n`;
  writeFileSync(join(folder, 'burner'), script, { mode: 0o755 });
  return folder;
}

export function localCluster({ keep }) {
  let cluster;
  return {
    namespace: 'default',

    async setUp() {
      const where = dirname(bin['kube-apiserver']);
      console.log(
        `Starting Kubernetes 1.${await kubernetesMinor()} from ${where}, with 3 simulated nodes: about 10 s.`,
      );
      cluster = await startCluster();
      console.log('Installing the CRDs and the roles of deploy/, and starting the operator under its own account.');
      this.operator = await startOperator(cluster, { args: ['--data-dir', temporaryDirectory('operator')] });
      await addRunnerAccount(cluster, this.namespace);
      this.clusterFlags = ['--kubeconfig', cluster.kubeconfig];
      this.client = new KubeClient(await loadConnection({ kubeconfig: cluster.kubeconfig }));
    },

    /** The user's next test should find the nodes empty. */
    adapt(job) {
      if (keep) job.spec.global = { gc: true };
    },

    closingWords: (keep) =>
      keep
        ? 'The cluster and the operator are running. Ctrl-C ends them. For kubectl and burner in another shell:\n\n' +
          `export KUBECONFIG=${cluster.kubeconfig}\nexport PATH=${commandsFolder()}:$PATH\n`
        : 'The nodes are simulated, so these are the latencies of the control plane alone.\n' +
          '`npm start -- --keep` leaves the cluster running, and docs/tutorial.md goes on from there.',

    async tearDown() {
      this.client?.close();
      await this.operator?.stop();
      await cluster?.stop();
    },
  };
}
