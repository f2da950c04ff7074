import { posix } from 'node:path';
import { Failure } from '../../../api/failure.js';
import { withDeadline } from '../../../engine/run/deadline.js';
import { childController } from '../../../kube/abort.js';
import type { KubeClient } from '../../../kube/client.js';
import { CONFIG_MAPS, PODS, resourcePath } from '../../../kube/discovery.js';
import { exec } from '../../../kube/exec.js';
import { watch } from '../../../kube/watch.js';
import type { Commands } from '../../../engine/environment.js';
import { sendAsAnyUser } from '../../../kube/pod-admission.js';
import { RESTRICTED } from '../../../kube/restricted.js';
import { createUnlessThere, ownedBy, type RunOwner } from '../owned-objects.js';
import { builtInRule, type Watched } from '../../../engine/waiting/readiness-rules.js';
import { HOOK_IMAGE_ADVICE } from './hook-programs.js';

const NOBODY = 65534;
const COMMAND_NOT_FOUND = 127;
const MOUNT = '/burner';
/** Two levels down, so that files called ../hooks/x.sh have a place too. */
const WORKING_DIRECTORY = 'run/files';
const START_TIMEOUT_MS = 300_000;
const HOPELESS = ['ImagePullBackOff', 'InvalidImageName', 'ErrImageNeverPull', 'CreateContainerConfigError'];
const IDLE = 'trap "exit 0" TERM; while :; do sleep 3600 & wait $!; done';
/** Variables arrive as arguments up to `--`, so that no text is ever parsed by the shell. */
const WITH_VARIABLES = 'while [ "$1" != -- ]; do export "$1"; shift; done; shift; exec "$@"';

export interface HookPod {
  home: RunOwner;
  uuid: string;
  image: string;
  files: Record<string, string>;
}

const hookPodName = (uuid: string) => `burner-hooks-${uuid}`;

function manifests({ home, uuid, image, files }: HookPod, runAsUser?: number) {
  const metadata = ownedBy(home, uuid, hookPodName(uuid));
  const mounted = Object.entries(files)
    .map(([path, text], index) => ({ key: `file-${index}`, path: posix.join(WORKING_DIRECTORY, path), text }))
    .filter(({ path }) => !path.startsWith('..'));
  // The working directory must exist also when there are no files.
  mounted.push({ key: 'uuid', path: `${WORKING_DIRECTORY}/.uuid`, text: uuid });
  const data = Object.fromEntries(
    mounted.map(({ key, text }) => [key, text.replace(/^\uFEFF/, '').replaceAll('\r\n', '\n')]),
  );
  const items = mounted.map(({ key, path }) => ({ key, path }));
  const container = {
    name: 'hooks',
    image,
    imagePullPolicy: 'IfNotPresent',
    command: ['sh', '-c', IDLE],
    workingDir: `${MOUNT}/${WORKING_DIRECTORY}`,
    env: [{ name: 'HOME', value: '/tmp' }],
    securityContext: { ...RESTRICTED, runAsUser },
    volumeMounts: [
      { name: 'files', mountPath: MOUNT },
      { name: 'tmp', mountPath: '/tmp' },
    ],
  };
  const volumes = [
    { name: 'files', configMap: { name: metadata.name, items, defaultMode: 0o555 } },
    { name: 'tmp', emptyDir: {} },
  ];
  const spec = {
    serviceAccountName: home.serviceAccountName,
    terminationGracePeriodSeconds: 1,
    containers: [container],
    volumes,
  };
  return { configMap: { metadata, data }, pod: { metadata, spec } };
}

function untilRunning(client: KubeClient, namespace: string, name: string, parent: AbortSignal): Promise<void> {
  let reason = 'not seen';
  const describe = () => `the hook pod ${namespace}/${name} did not start: ${reason}`;
  return withDeadline(START_TIMEOUT_MS, parent, describe, async (signal) => {
    const running = childController(signal);
    const onEvent = ({ object }: { object: Watched }) => {
      const verdict = builtInRule('Pod')!(object);
      if (verdict === true) return running.abort();
      reason = typeof verdict === 'string' ? verdict : verdict.failed;
      if (typeof verdict === 'object' || HOPELESS.includes(reason)) throw new Failure('HookFailed', describe());
    };
    await watch<Watched>(client, PODS, {
      namespace,
      fieldSelector: `metadata.name=${name}`,
      signal: running.signal,
      onEvent,
    }).done;
    signal.throwIfAborted();
  });
}

export async function removeHookPod(client: KubeClient, namespace: string, uuid: string): Promise<void> {
  for (const resource of [PODS, CONFIG_MAPS]) await client.delete(resourcePath(resource, namespace, hookPodName(uuid)));
}

/** Runs hooks in one pod per run, which has the run's account and files and is started on first use. */
export function podCommands(client: KubeClient, options: HookPod): Commands {
  const { namespace } = options.home;
  const pod = hookPodName(options.uuid);
  let starting: Promise<void> | undefined;
  const start = async (signal: AbortSignal) => {
    await createUnlessThere(client, CONFIG_MAPS, manifests(options).configMap);
    await sendAsAnyUser(NOBODY, (uid) => createUnlessThere(client, PODS, manifests(options, uid).pod), signal);
    await untilRunning(client, namespace, pod, signal);
  };
  return {
    async run(command, { env, signal, onOutput }) {
      await (starting ??= start(signal));
      const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
      const print = (chunk: Buffer) => onOutput(chunk.toString());
      const wrapped = ['sh', '-c', WITH_VARIABLES, 'sh', ...variables, '--', ...command];
      const code = await exec(client, { namespace, pod, command: wrapped, signal, onStdout: print, onStderr: print });
      if (code === COMMAND_NOT_FOUND) onOutput(`\nA program is missing from ${options.image}: ${HOOK_IMAGE_ADVICE}`);
      return code;
    },
  };
}
