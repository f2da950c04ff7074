# Namespaces that each hold what two small applications have.
global:
  gc: {{ .gc }}
  measurements:
    - name: podLatency
      thresholds: [{ conditionType: Ready, metric: P99, threshold: "{{ .podReadyThreshold }}" }]
    - name: apiLatency
    - name: controlPlane
jobs:
  - name: cluster-density
    namespace: "{{ .targetNamespace }}"
    namespaceLabels: { pod-security.kubernetes.io/enforce: restricted }
    jobIterations: {{ .namespaces }}
    qps: {{ .qps }}
    burst: 1
    preLoadImages: false
    maxWaitTimeout: 15m
    objects:
      - objectTemplate: settings.yml
        replicas: 3
      - objectTemplate: application.yml
        replicas: 2
        inputVars:
          image: "{{ .registry }}/pause:3.10"
          nodeSelector: {{ toJson .nodeSelector }}
          pods: {{ .replicas }}
