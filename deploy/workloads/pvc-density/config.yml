# Volume claims, each with a pod that mounts it. Some storage classes bind a claim only once it has a pod.
global:
  gc: {{ .gc }}
  measurements:
    - name: pvcLatency
    - name: podLatency
      thresholds: [{ conditionType: Ready, metric: P99, threshold: "{{ .podReadyThreshold }}" }]
    - name: controlPlane
jobs:
  - name: pvc-density
    namespace: "{{ .targetNamespace }}"
    namespaceLabels: { pod-security.kubernetes.io/enforce: restricted }
    iterationsPerNamespace: 1000
    jobIterations: {{ .claims }}
    qps: {{ .qps }}
    burst: 1
    preLoadImages: false
    maxWaitTimeout: 15m
    objects:
      - objectTemplate: claim.yml
        inputVars: { size: "{{ .size }}", storageClass: "{{ .storageClass }}" }
      - objectTemplate: pod.yml
        inputVars:
          image: "{{ .registry }}/pause:3.10"
          nodeSelector: {{ toJson .nodeSelector }}
