// Real Argo CD beside a cluster: its application controller and repo server, Redis, and Git repositories on disk.
import { closeSync, cpSync, mkdirSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { dump } from 'js-yaml';
import { binaries } from '../../dev/cluster/binaries.js';
import { fromRoot } from '../../dev/cluster/shipped.js';
import { eventually } from '../../dev/processes/eventually.js';
import { freePort } from '../../dev/processes/free-port.js';
import { output, start, temporaryDirectory } from '../../dev/processes/processes.js';
import { systemTool } from '../../dev/processes/system-tool.js';
import { goCommand } from '../../dev/programs/go-build.js';

const bin = await binaries('argocd-3.2', 'helm');
const ARGO_MODULE = ['mod', 'download', '-json', 'github.com/argoproj/argo-cd/v3'];
const source = JSON.parse(await output(await goCommand(), ARGO_MODULE, { cwd: fromRoot('dev/programs/argocd') })).Dir;

const APPLICATIONS = '/apis/argoproj.io/v1alpha1/namespaces/argocd/applications';

/** An Application and the Git repository that it follows. */
class Application {
  #directory = temporaryDirectory('git');
  repoURL = pathToFileURL(this.#directory).href;

  constructor(cluster, name, logs) {
    Object.assign(this, { cluster, name, logs, path: `${APPLICATIONS}/${name}` });
  }

  /** `files` maps a path to objects, or to `{copy: PATH}` for a file or folder of this checkout. */
  async commit(files) {
    const git = (...args) =>
      output('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], { cwd: this.#directory });
    for (const [path, content] of Object.entries(files)) {
      const target = join(this.#directory, path);
      mkdirSync(dirname(target), { recursive: true });
      if (content.copy) cpSync(fromRoot(content.copy), target, { recursive: true });
      else
        writeFileSync(
          target,
          [content]
            .flat()
            .map((object) => dump(object))
            .join('---\n'),
        );
    }
    await git('init');
    await git('add', '.');
    await git('commit', '--no-gpg-sign', '--no-verify', '--message=Change');
    this.revision = (await git('rev-parse', 'HEAD')).trim();
    if (this.exists) await this.refresh();
  }

  async create(manifest) {
    await this.cluster.request('POST', APPLICATIONS, {
      ...manifest,
      metadata: { ...manifest.metadata, name: this.name },
    });
    this.exists = true;
  }

  /** Has Argo CD look at Git and the cluster now, and waits until it has. */
  async refresh() {
    const annotation = 'argocd.argoproj.io/refresh';
    await this.cluster.request('PATCH', this.path, { metadata: { annotations: { [annotation]: 'normal' } } });
    await eventually(async () => !(await this.get()).metadata.annotations?.[annotation]);
  }

  get = () => this.cluster.request('GET', this.path);

  /** The status, once it is that of the last commit, no sync is under way, and it is as `wanted`. */
  reaches(wanted) {
    const check = async () => {
      const { operation, status } = await this.get();
      const { sync, health, operationState } = status;
      const seen = { sync: sync.status, health: health.status, operation: operationState?.phase };
      const isCurrent = !operation && [sync.revision, ...(sync.revisions ?? [])].includes(this.revision);
      if (isCurrent && Object.entries(wanted).every(([key, value]) => seen[key] === value)) return status;
      throw new Error(`${this.name} is not ${JSON.stringify(wanted)}: ${JSON.stringify(status)}`);
    };
    return eventually(check, { timeout: 200_000, interval: 250 }).catch((error) => {
      throw new Error(`${error.message}\n${this.logs()}`);
    });
  }

  async delete() {
    await this.cluster.request('DELETE', this.path);
    const isGone = () =>
      this.get().then(
        () => false,
        ({ status }) => status === 404,
      );
    await eventually(isGone, { timeout: 200_000, interval: 250 });
  }
}

async function install(cluster) {
  const crds = ['application', 'appproject'].flatMap((name) => ['-f', join(source, `manifests/crds/${name}-crd.yaml`)]);
  await cluster.kubectl(['apply', '--server-side', ...crds]);
  const metadata = (name) => ({ name, namespace: 'argocd', labels: { 'app.kubernetes.io/part-of': 'argocd' } });
  const anything = {
    sourceRepos: ['*'],
    destinations: [{ server: '*', namespace: '*' }],
    clusterResourceWhitelist: [{ group: '*', kind: '*' }],
  };
  await eventually(() =>
    cluster.apply([
      { apiVersion: 'v1', kind: 'Namespace', metadata: { name: 'argocd' } },
      { apiVersion: 'v1', kind: 'ConfigMap', metadata: metadata('argocd-cm') },
      {
        apiVersion: 'v1',
        kind: 'Secret',
        metadata: metadata('argocd-secret'),
        stringData: { 'server.secretkey': 'test' },
      },
      { apiVersion: 'argoproj.io/v1alpha1', kind: 'AppProject', metadata: metadata('default'), spec: anything },
    ]),
  );
  // As docs/gitops.md has it.
  const patch = fromRoot('deploy/argocd/argocd-cm.yaml');
  await cluster.kubectl(['-n', 'argocd', 'patch', 'configmap', 'argocd-cm', '--patch-file', patch]);
}

/** `context` is the mocha hook that needs it. The controller listens on every address, so this is for test/e2e only. */
export async function startArgoCd(context, cluster) {
  if (!process.env.BURNER_E2E_ISOLATED) throw new Error('Argo CD runs only under `npm run test:e2e`.');
  const redisServer = systemTool(context, 'redis-server');
  await install(cluster);
  const home = temporaryDirectory('argocd');
  const [redis, repos, ...metrics] = await Promise.all([1, 2, 3, 4].map(freePort));
  const env = {
    KUBECONFIG: cluster.writeKubeconfig({ token: cluster.token }, {}, { namespace: 'argocd' }),
    PATH: dirname(bin.helm) + delimiter + process.env.PATH,
    HOME: home,
    TMPDIR: home,
    ARGOCD_FAKE_IN_CLUSTER: 'true',
    ARGOCD_GPG_ENABLED: 'false',
    ARGOCD_TLS_DATA_PATH: home,
    ARGOCD_SSH_DATA_PATH: home,
    ARGOCD_PLUGINSOCKFILEPATH: home,
    ARGOCD_ASK_PASS_SOCK: join(home, 'ask-pass.sock'),
  };
  const log = openSync(join(home, 'log'), 'a');
  const argo = (command, ...flags) =>
    start(bin['argocd-3.2'], [command, `--redis=127.0.0.1:${redis}`, '--loglevel=warn', ...flags], { env, logTo: log });
  const programs = [
    start(redisServer, ['--bind', '127.0.0.1', '--port', String(redis), '--save', ''], { cwd: home }),
    argo('argocd-repo-server', '--address=127.0.0.1', `--port=${repos}`, `--metrics-port=${metrics[0]}`),
  ];
  await eventually(() => fetch(`http://127.0.0.1:${metrics[0]}/healthz`));
  const flags = [`--repo-server=127.0.0.1:${repos}`, `--metrics-port=${metrics[1]}`, '--persist-resource-health'];
  // A user's Argo CD looks again every three minutes, which a test cannot wait for.
  programs.push(argo('argocd-application-controller', ...flags, '--app-resync=15', '--app-resync-jitter=0'));
  closeSync(log);
  const logs = () => readFileSync(join(home, 'log'), 'utf8').slice(-3000);
  return {
    application: (name) => new Application(cluster, name, logs),
    stop: () => Promise.all(programs.map((program) => program.stop('SIGKILL'))),
  };
}
