import { Option, type Command } from 'commander';
import { usingCluster, withClusterFlags, type ClusterFlags } from '../flags/cluster.js';

export function healthCheckCommand(program: Command): void {
  withClusterFlags(program.command('health-check'))
    .description('Exit 0 if the API server and all nodes are healthy')
    .addOption(new Option('--skip-log-file', 'as in kube-burner; this command writes none').hideHelp())
    .action(async (flags: ClusterFlags) => {
      const { checkHealth } = await import('../../engine/checks/health.js');
      const nodes = await usingCluster(flags, (client) => checkHealth(client));
      console.log(`The API server and all ${nodes} nodes are healthy`);
    });
}
