# Fills {{ .nodes }} nodes up to {{ .podsPerNode }} pods each. The pod count and the nodes below are of the cluster as it was found.
global:
  gc: {{ .gc }}
  measurements:
    - name: podLatency
      thresholds: [{ conditionType: Ready, metric: P99, threshold: "{{ .podReadyThreshold }}" }]
    - name: apiLatency
    - name: controlPlane
jobs:
  - name: node-density
    namespace: "{{ .targetNamespace }}"
    namespaceLabels: { pod-security.kubernetes.io/enforce: restricted }
    iterationsPerNamespace: 1000
    jobIterations: {{ .pods }}
    qps: {{ .qps }}
    burst: 1
    preLoadImages: false
    maxWaitTimeout: 15m
    objects:
      - objectTemplate: pod.yml
        inputVars:
          image: "{{ .registry }}/pause:3.10"
          # From the iteration `from` on, the first `width` of the nodes take a pod each in turn.
          rounds: {{ toJson .rounds }}
          nodes: {{ toJson .nodeNames }}
