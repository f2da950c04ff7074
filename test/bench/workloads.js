import { createJob } from '../tools/workloads.js';

// The same files go to both tools. A value that is drawn at random has a name that starts with `random-`.
// kube-burner also parses a template with all from a line's first `{{` to its last `}}` cut out, which must stay YAML.

export const FILES = {
  'secret.yml': `apiVersion: v1
kind: Secret
metadata:
  name: secret-{{.Iteration}}-{{.Replica}}
  labels:
    app: {{ printf "%s-%d" .JobName .Replica | quote }}
  annotations:
    source: {{ printf "https://example.com/%s?iteration=%d" .JobName .Iteration | quote }}
stringData:
  iteration: {{ .Iteration | quote }}
  token: {{ printf "%s-%d" .JobName .Iteration | sha256sum | quote }}
  random-password: {{ randAlphaNum 32 | quote }}
{{- range $i := until 4 }}
  part-{{ $i }}:
    {{ printf "part %d of secret %d: %s" $i $.Iteration (repeat 7 "0123456789abcdef0123456789abcdef") | quote }}
{{- end }}
`,
  'pod.yml': `apiVersion: v1
kind: Pod
metadata:
  name: pod-{{.Iteration}}
  labels:
    app: {{ .JobName | quote }}
    shard: {{ mod .Iteration 10 | quote }}
spec:
  containers:
    - name: pause
      image: registry.k8s.io/pause:3.10
      env:
        - name: random-token
          value: {{ randAlphaNum 32 | quote }}
{{- range $i := until (int (add1 (mod .Iteration 3))) }}
        - name: PEER_{{ $i }}
          value: {{ printf "http://pod-%d.%s:8080/" (add $.Iteration $i) $.JobName | quote }}
{{- end }}
      resources:
        requests: {cpu: 1m, memory: 1Mi}
`,
  'replicas.yml': `apiVersion: apps/v1
kind: Deployment
metadata:
  name: set-{{.Iteration}}
spec:
  replicas: 5
  selector:
    matchLabels:
      app: set-{{.Iteration}}
  template:
    metadata:
      labels:
        app: set-{{.Iteration}}
    spec:
      containers: [{name: pause, image: pause}]
`,
  // No node has this name, so nothing but the benchmark touches the pod's status.
  'driven.yml': `apiVersion: v1
kind: Pod
metadata:
  name: pod-{{.Iteration}}
spec:
  nodeName: nowhere
  containers: [{name: pause, image: pause}]
`,
};

const job = (objects, settings) => createJob(objects, { name: 'bench', ...settings });
const measurements = [{ name: 'podLatency' }];

export const secrets = (count, settings) => ({
  jobs: [
    job(
      { objectTemplate: 'secret.yml', replicas: 10 },
      { jobIterations: count / 10, qps: 100_000, burst: 100_000, ...settings },
    ),
  ],
});

export const pods = (count) => ({
  global: { measurements },
  jobs: [job('pod.yml', { jobIterations: count, qps: 100, burst: 100 })],
});

/** 60 pods at 10 a second, among as many Secrets as it takes to make up `qps`. */
export const drivenPods = (qps) => ({
  global: { measurements },
  metricsEndpoints: [{ indexer: { type: 'local', metricsDirectory: 'metrics' } }],
  jobs: [
    job(['driven.yml', { objectTemplate: 'secret.yml', replicas: qps / 10 - 1 }], { jobIterations: 60, qps, burst: 1 }),
  ],
});
