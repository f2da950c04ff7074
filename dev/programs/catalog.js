// The programs that the demo and the tests run, and where each can be had.

/** Minor versions of Kubernetes: the supported range, conda-forge's newest, and the one that Go builds here. */
export const MINOR = { oldest: 30, newest: 37, conda: 34, source: 37 };
export const SOURCE_VERSION = 'v1.37.2';

const kubernetes = (name, conda, seconds, versionArgs = ['--version']) => ({
  [name]: {
    versionArgs,
    fits: (printed, minor) => printed.includes(`v1.${minor}.`),
    conda: (minor) => `${conda}=1.${minor}`,
    go: { module: 'kubernetes', source: `k8s.io/kubernetes/cmd/${name}`, seconds },
    isKubernetes: true,
  },
});

/** Whether an etcd that printed this version can report a watch's progress, which newer API servers rely on. */
export const reportsProgress = (printed) => !/Version: 3\.[0-5]\./.test(printed);

// `seconds` is a cold build on two cores, after the programs above it.
export const PROGRAMS = {
  ...kubernetes('kube-apiserver', 'kubernetes-server', 280),
  ...kubernetes('kube-controller-manager', 'kubernetes-server', 90),
  ...kubernetes('kube-scheduler', 'kubernetes-server', 10),
  ...kubernetes('kubectl', 'kubernetes-client', 20, ['version', '--client']),
  ...kubernetes('kubelet', 'kubernetes-server', 20),
  ...kubernetes('kube-proxy', 'kubernetes-server', 10),
  etcd: {
    versionArgs: ['--version'],
    fits: (printed, minor) => /Version: 3\.[4-9]\./.test(printed) && (minor <= MINOR.conda || reportsProgress(printed)),
    conda: () => 'etcd>=3.4',
    go: { module: 'kubernetes', source: 'go.etcd.io/etcd/server/v3', seconds: 40 },
  },
  kwok: {
    versionArgs: ['--version'],
    fits: (printed) => printed.includes('v0.8.'),
    go: { module: 'kubernetes', source: 'sigs.k8s.io/kwok/cmd/kwok', seconds: 15, secondsAlone: 100 },
  },
  helm: {
    versionArgs: ['version'],
    fits: (printed) => printed.includes('v4.'),
    conda: () => 'kubernetes-helm=4',
    go: { module: 'kubernetes', source: 'helm.sh/helm/v4/cmd/helm', seconds: 25 },
  },
  'argocd-3.2': { go: { module: 'argocd', source: '.', seconds: 300, isQuick: true } },
};
