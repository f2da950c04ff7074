image:
  # The operator, its sinks and its runners all use this image.
  repository: burner-operator
  # Default: the chart's appVersion.
  tag: ""
  # Such as sha256:...; it wins over the tag.
  digest: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# One replica works; the others stand by.
replicas: 1
# How long a silent leader keeps its place.
leaseDuration: 15s
logLevel: info

# Hosts that URLs in BurnerJobs may name: Prometheus, OpenSearch, remote templates.
allowHosts: []
# Image of the pods that run hooks. Default: the image above, which has bash and node, but no kubectl or curl.
hookImage: ""
limits:
  concurrentRuns: 8
  # 0 is no cap.
  objects: 0
  qps: 0

# The only service accounts that the operator may act as, in any namespace.
impersonate:
  - burner-runner

runner:
  # Each of these existing namespaces gets a burner-runner account.
  namespaces: []
  # true: it may create namespaces, and workloads in any of them. false: only in its own namespace.
  clusterWide: true
  # Recommended on a shared cluster; it wins over clusterWide. Each account then reaches only its own namespace and
  # targetNamespaces, only while they enforce podSecurity, and cannot gain more.
  confined: false
  targetNamespaces: []
  # restricted or baseline.
  podSecurity: restricted
  extraRules: []

# Gives the lease, status writes and measurements priority levels apart from the load.
flowControl:
  enabled: false
  # Lower than that of any FlowSchema that matches the runners' accounts.
  matchingPrecedence: 50
  # nominalConcurrencyShares of each of the two levels.
  shares: 10

resources:
  requests:
    cpu: 250m
    memory: 256Mi
  # No CPU limit: throttling would show up in the measured latencies.
  # The runs share this memory. When it gets short, the largest is stopped, and the operator and the others go on.
  limits:
    memory: 2Gi
nodeSelector: {}
tolerations: []
affinity: {}
priorityClassName: ""
topologySpreadConstraints: []
hostAliases: []
dnsConfig: {}
podAnnotations: {}
podLabels: {}
serviceAccount:
  annotations: {}
podDisruptionBudget:
  enabled: false
# Each key replaces that of the defaults, which meet the restricted Pod Security level.
podSecurityContext: {}
securityContext: {}
# For the operator's container: a proxy, a company's CA, further flags.
extraArgs: []
extraEnv: []
extraEnvFrom: []
extraVolumes: []
extraVolumeMounts: []

serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}

networkPolicy:
  enabled: false
  # NetworkPolicy peers, beyond this release's namespace, that may read the operator's metrics.
  allowFrom: []

eventSink:
  enabled: false
  name: events-to-metrics
  # Default: the release's namespace.
  namespace: ""
  # Any EventSink spec, merged over this one.
  spec:
    port: 8090
    useExplicitTimestamps: false
    serviceMonitor:
      enabled: true
    networkPolicy:
      enabled: true
  # A CronJob that posts an event, to show that the path to Prometheus works.
  testEvent:
    enabled: false
    schedule: "* * * * *"
