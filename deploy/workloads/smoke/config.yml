# A few pods, timed from creation to Ready.
global:
  gc: {{ .gc }}
  measurements:
    - name: podLatency
      thresholds: [{ conditionType: Ready, metric: P99, threshold: "{{ .podReadyThreshold }}" }]
    - name: controlPlane
jobs:
  - name: smoke
    namespace: "{{ .targetNamespace }}"
    namespaceLabels: { pod-security.kubernetes.io/enforce: restricted }
    namespacedIterations: false
    jobIterations: {{ .pods }}
    qps: {{ .qps }}
    burst: 1
    preLoadImages: false
    maxWaitTimeout: 45s
    objects:
      - objectTemplate: pod.yml
        inputVars:
          image: "{{ .registry }}/pause:3.10"
          nodeSelector: {{ toJson .nodeSelector }}
