import { Option, type Command } from 'commander';
import { logTextOf } from '../../api/failure.js';
import type { OperatorFlags } from '../../operator/settings.js';
import { durationOfAtLeast, portNumber, shutdownSignal, wholeNumber } from '../flags/parsers.js';

const append = (value: string, earlier: string[]) => [...earlier, value];

export function operatorCommand(program: Command): void {
  program
    .command('operator')
    .description('Run the controllers for BurnerJobs, Measurements and EventSinks')
    .option('--kubeconfig <file>', "default: KUBECONFIG, ~/.kube/config, then the pod's account")
    .option('--kube-context <name>', 'context of the kubeconfig to use')
    .option('--watch-namespace <name>', 'serve only the resources of this namespace (default: all)')
    .addOption(
      new Option('--sinks <where>', 'where EventSinks run (default: pod in a cluster, else local)').choices([
        'pod',
        'local',
      ]),
    )
    .option('--data-dir <directory>', 'where the operator keeps files, such as the events of local sinks')
    .option('--metrics-port <port>', 'port of /healthz, /readyz and /metrics (default: 8080 in a cluster)', portNumber)
    .option('--image <image>', "image of sink and runner pods (default: this version's burner-operator)")
    .option('--image-of-pod <name>', "without --image: take the image from this pod, the operator's own")
    .option('--hook-image <image>', 'image of the pods that run hooks')
    .option('--allow-host <host>', 'a host that URLs in resources may name; repeatable', append, [])
    .option('--max-concurrent-runs <count>', 'further runs wait their turn', wholeNumber(1), 8)
    .option(
      '--memory-limit <MiB>',
      "what the operator and its runs may use (default: the container's limit)",
      wholeNumber(128),
    )
    .option('--observer-group <name>', 'a group that measurements add to their account, for a FlowSchema to match')
    .option('--max-objects <count>', 'refuse a run that would create more', wholeNumber(1))
    .option('--max-qps <rate>', 'refuse a job that asks for more', wholeNumber(1))
    .option('--leader-elect', 'work only while holding the Lease (default: on in a cluster)')
    .option('--no-leader-elect', 'work without a Lease')
    .option('--lease-namespace <namespace>', "namespace of the Lease (default: the operator's own)")
    .option('--lease-duration <duration>', 'how long a silent leader keeps the Lease', durationOfAtLeast('2s'), '15s')
    .action(async (flags: OperatorFlags) => {
      const signal = shutdownSignal();
      const { capYoungGeneration, tuneHeap } = await import('../process/heap.js');
      capYoungGeneration();
      const [{ jsonLog }, { runOperator }] = await Promise.all([
        import('../output/json-log.js'),
        import('../../operator/start.js'),
      ]);
      const log = jsonLog(program.opts<{ logLevel: string }>().logLevel);
      tuneHeap();
      try {
        await runOperator(flags, log, signal);
      } catch (error) {
        log.error(logTextOf(error));
        process.exitCode = 1;
      }
      // Exit at once: another operator may hold the lease now, so no thread of ours may go on working.
      process.exit();
    });
}
