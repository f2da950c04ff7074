import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../processes/free-port.js';
import { start } from '../processes/processes.js';
import { reportsProgress } from '../programs/catalog.js';
import { printedVersion } from '../programs/on-machine.js';
import { binaries } from './binaries.js';
import { createAuthority, writeKey } from './certificates.js';

export const bin = await binaries(
  'kube-apiserver',
  'kube-controller-manager',
  'kube-scheduler',
  'kubectl',
  'etcd',
  'kwok',
);

// On an old etcd a streamed list fails and backs off, and simulated pods then take seconds to get ready.
const ETCD_FLAGS = reportsProgress(await printedVersion('etcd', bin.etcd))
  ? {}
  : { 'feature-gates': 'WatchList=false' };

/** The processes of one cluster, with their files and logs in `directory`. */
export class ControlPlane {
  #programs = new Map();
  token = randomUUID();

  constructor(directory) {
    this.directory = directory;
  }

  write(name, content) {
    const path = join(this.directory, name);
    writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content), { mode: 0o600 });
    return path;
  }

  launch(name, flags, program = name) {
    const log = openSync(join(this.directory, `${name}.log`), 'a');
    const args = Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`);
    const env = { KWOK_WORKDIR: this.directory, NO_PROXY: '*', no_proxy: '*' };
    this.#programs.set(name, start(bin[program], args, { logTo: log, env }));
    closeSync(log);
  }

  async halt(name) {
    const program = this.#programs.get(name);
    this.#programs.delete(name);
    await program?.stop('SIGKILL');
  }

  signal(name, signal) {
    this.#programs.get(name).child.kill(signal);
  }

  haltAll() {
    return Promise.all([...this.#programs.keys()].map((name) => this.halt(name)));
  }

  /** The end of the log of a process that has died by itself, if one has. */
  crash() {
    const [name] = [...this.#programs].find(([, program]) => !program.running) ?? [];
    return name && `${name} exited:\n${readFileSync(join(this.directory, `${name}.log`), 'utf8').slice(-2000)}`;
  }

  async startStorageAndApi(address, extraFlags) {
    const [port, client, peer] = [await freePort(), await freePort(), await freePort()];
    const [etcd, peers] = [client, peer].map((each) => `http://127.0.0.1:${each}`);
    this.launch('etcd', {
      'data-dir': join(this.directory, 'etcd'),
      'listen-client-urls': etcd,
      'advertise-client-urls': etcd,
      'listen-peer-urls': peers,
      'initial-advertise-peer-urls': peers,
      'initial-cluster': `default=${peers}`,
      'unsafe-no-fsync': true,
      'log-level': 'error',
    });
    this.server = `https://${address}:${port}`;
    this.authority = await createAuthority(this.directory);
    this.accountKey = writeKey(join(this.directory, 'accounts.key'));
    const hosts = [address, 'localhost', '10.96.0.1', 'kubernetes.default.svc'];
    const serving = await this.authority.issue({ user: 'kube-apiserver', hosts });
    this.apiServerFlags = {
      'etcd-servers': etcd,
      'bind-address': address,
      'advertise-address': address,
      'secure-port': port,
      'tls-cert-file': serving.cert,
      'tls-private-key-file': serving.key,
      'client-ca-file': this.authority.cert,
      'token-auth-file': this.write('tokens.csv', `${this.token},admin,admin,system:masters\n`),
      'authorization-mode': 'Node,RBAC',
      'service-account-issuer': 'https://kubernetes.default.svc',
      'service-account-key-file': this.accountKey,
      'service-account-signing-key-file': this.accountKey,
      'service-cluster-ip-range': '10.96.0.0/16',
      'endpoint-reconciler-type': address === '127.0.0.1' ? 'none' : 'lease',
      'allow-privileged': true,
      ...ETCD_FLAGS,
      ...extraFlags,
    };
    this.launch('kube-apiserver', this.apiServerFlags);
  }

  startControllers(kubeconfig) {
    this.launch('kube-controller-manager', {
      kubeconfig,
      'secure-port': 0,
      'leader-elect': false,
      'service-account-private-key-file': this.accountKey,
      'root-ca-file': this.authority.cert,
      'flex-volume-plugin-dir': join(this.directory, 'volume-plugins'),
      'kube-api-qps': 1000,
      'kube-api-burst': 2000,
      'concurrent-namespace-syncs': 20,
      // kwok renews a lease every 50 s, which is the default here too. A node that slips takes its pods' readiness for good.
      'node-monitor-grace-period': '1h',
    });
    this.startScheduler(kubeconfig);
  }

  startScheduler(kubeconfig, { qps = 1000, burst = 2000 } = {}) {
    const config = this.write('scheduler.json', {
      apiVersion: 'kubescheduler.config.k8s.io/v1',
      kind: 'KubeSchedulerConfiguration',
      clientConnection: { kubeconfig, qps, burst },
      leaderElection: { leaderElect: false },
    });
    this.launch('kube-scheduler', { config, 'secure-port': 0 });
  }
}
