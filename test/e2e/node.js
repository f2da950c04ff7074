import { closeSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { binaries } from '../../dev/cluster/binaries.js';
import { createAuthority } from '../../dev/cluster/certificates.js';
import { startCluster } from '../../dev/cluster/cluster.js';
import { eventually } from '../../dev/processes/eventually.js';
import { output, start, temporaryDirectory } from '../../dev/processes/processes.js';
import { findOnPath } from '../../dev/processes/system-tool.js';
import { makeArchive, makeRoot } from './images.js';

const bin = await binaries('kubelet', 'kube-proxy');

export const NODE = { name: 'real-node', address: '192.0.2.1' };

/** Present on the node. */
export const IMAGES = {
  /** Sleeps. */
  busybox: 'localhost/busybox:test',
  /** Sleeps, and like the real one not as root. */
  pause: 'localhost/pause:3.10',
  /** busybox that serves HTTP on port 8080. */
  web: 'localhost/web:test',
  /** busybox, node and curl. */
  tools: 'localhost/tools:test',
};

const REGISTRY = '127.0.0.1:5000';
const SOCKET = '/run/containerd/containerd.sock';
const untilTerminated = (command) => ['sh', '-c', `trap exit TERM; ${command} & wait`];

class RealNode {
  directory = temporaryDirectory('node');
  #programs = new Map();

  write(name, content) {
    writeFileSync(join(this.directory, name), typeof content === 'string' ? content : JSON.stringify(content));
    return join(this.directory, name);
  }

  launch(name, command, args) {
    const log = openSync(join(this.directory, `${name}.log`), 'a');
    this.#programs.set(name, start(command, args, { logTo: log }));
    closeSync(log);
  }

  /** The end of the log of containerd, kubelet, kube-proxy or registry. */
  log(name) {
    return readFileSync(join(this.directory, `${name}.log`), 'utf8').slice(-4000);
  }

  async until(check) {
    const dead = () => [...this.#programs].find(([, program]) => !program.running)?.[0];
    await eventually(() => dead() ?? check(), { timeout: 120_000 });
    if (dead()) throw new Error(`${dead()} exited:\n${this.log(dead())}`);
  }

  /** Puts the images of a `docker save` or OCI archive on the node. */
  importArchive(path, namespace = 'k8s.io') {
    return output('ctr', ['-n', namespace, 'images', 'import', path]);
  }

  async addImage(name, root, command, { namespace, user } = {}) {
    const archive = await makeArchive(name, root, command, user);
    await this.importArchive(archive, namespace);
    rmSync(archive);
  }

  /** Gives a further name to an image on the node, to stand in for one that a manifest names. */
  alias(image, name) {
    return output('ctr', ['-n', 'k8s.io', 'images', 'tag', '--force', image, name]);
  }

  /** A sleeping image that only the loopback registry has, so that the kubelet must pull it. Gives its full name. */
  async publish(name) {
    if (!this.#programs.has('registry')) {
      const storage = { filesystem: { rootdirectory: join(this.directory, 'registry') } };
      const config = this.write('registry.yml', { version: 0.1, storage, http: { addr: REGISTRY } });
      this.launch('registry', 'docker-registry', ['serve', config]);
      await this.until(() => fetch(`http://${REGISTRY}/v2/`));
    }
    const [image, root] = [`${REGISTRY}/${name}:test`, await makeRoot()];
    writeFileSync(join(root, 'name'), name);
    await this.addImage(image, root, untilTerminated('sleep 1d'), { namespace: 'publishing' });
    await output('ctr', ['-n', 'publishing', 'images', 'push', '--plain-http', image]);
    await output('ctr', ['-n', 'publishing', 'images', 'remove', '--sync', image]);
    return image;
  }
}

async function startRuntime(node) {
  mkdirSync(join(node.directory, 'cni'));
  const ipam = { type: 'host-local', subnet: '10.244.0.0/24', routes: [{ dst: '0.0.0.0/0' }] };
  node.write('cni/pods.conflist', { cniVersion: '0.4.0', name: 'pods', plugins: [{ type: 'ptp', ipam }] });
  const config = `version = 2
    disabled_plugins = ["io.containerd.internal.v1.opt"]
    debug = { address = "/run/containerd/debug.sock" }
    [plugins."io.containerd.grpc.v1.cri"]
    sandbox_image = "${IMAGES.busybox}"
    disable_cgroup = true
    disable_apparmor = true
    restrict_oom_score_adj = true
    cni = { bin_dir = "/usr/lib/cni", conf_dir = "${node.directory}/cni" }
  `;
  node.launch('containerd', 'containerd', ['--config', node.write('containerd.toml', config)]);
  await node.until(() => output('ctr', ['version']));
  const root = await makeRoot();
  await node.addImage(IMAGES.busybox, root, untilTerminated('sleep 1d'));
  await node.addImage(IMAGES.pause, root, untilTerminated('sleep 1d'), { user: '65535' });
  await node.addImage(IMAGES.web, root, untilTerminated('httpd -f -p 8080 -h /etc'));
  node.toolsRoot = await makeRoot({ '/usr/local/bin/node': process.execPath, '/usr/bin/curl': findOnPath('curl') });
  await node.addImage(IMAGES.tools, node.toolsRoot, untilTerminated('sleep 1d'));
}

function startAgents(node, clientAuthority) {
  const { kubeconfig } = node.cluster;
  const config = node.write('kubelet.json', {
    apiVersion: 'kubelet.config.k8s.io/v1beta1',
    kind: 'KubeletConfiguration',
    authentication: { x509: { clientCAFile: clientAuthority.cert } },
    containerRuntimeEndpoint: `unix://${SOCKET}`,
    volumePluginDir: join(node.directory, 'volume-plugins'),
    featureGates: { KubeletInUserNamespace: true },
    cgroupsPerQOS: false,
    enforceNodeAllocatable: [],
    failSwapOn: false,
    oomScoreAdj: 0,
    resolvConf: '',
    evictionHard: { 'memory.available': '0%', 'nodefs.available': '0%', 'imagefs.available': '0%' },
    imageGCHighThresholdPercent: 100,
  });
  const shared = [`--kubeconfig=${kubeconfig}`, `--hostname-override=${NODE.name}`];
  node.launch('kubelet', bin.kubelet, [...shared, `--config=${config}`, `--node-ip=${NODE.address}`]);
  // With these at zero it leaves the machine's settings alone.
  const zeroes = [
    'conntrack-max-per-core',
    'conntrack-tcp-timeout-established',
    'conntrack-tcp-timeout-close-wait',
    'oom-score-adj',
  ];
  const flags = ['--proxy-mode=iptables', '--cluster-cidr=10.244.0.0/24', ...zeroes.map((flag) => `--${flag}=0`)];
  node.launch('kube-proxy', bin['kube-proxy'], [...shared, ...flags]);
}

async function startRealNode() {
  if (!process.env.BURNER_E2E_ISOLATED) throw new Error('A real node runs only under `npm run test:e2e`.');
  const node = new RealNode();
  const authority = await createAuthority(node.directory);
  const client = await authority.issue({ user: 'kube-apiserver', groups: ['system:masters'] });
  const apiServerFlags = {
    'kubelet-preferred-address-types': 'InternalIP',
    'kubelet-client-certificate': client.cert,
    'kubelet-client-key': client.key,
  };
  [node.cluster] = await Promise.all([
    startCluster({ nodes: 0, address: NODE.address, apiServerFlags }),
    startRuntime(node),
  ]);
  startAgents(node, authority);
  const path = `/api/v1/nodes/${NODE.name}`;
  const labels = { 'node-role.kubernetes.io/worker': '' };
  await node.until(async () => {
    const { spec, status } = await node.cluster.request('PATCH', path, { metadata: { labels } });
    return !spec.taints && status.conditions.some((each) => each.type === 'Ready' && each.status === 'True');
  });
  return node;
}

let shared;

/**
 * One cluster with a real kubelet, containerd and kube-proxy, for all the tests of this process. There is no cluster DNS.
 * `cluster` is as in dev/cluster/cluster.js; `toolsRoot` is the file system of IMAGES.tools.
 */
export const realNode = () => (shared ??= startRealNode());
