# A few pods, and then many Services that all select them.
global:
  gc: {{ .gc }}
  measurements:
    - name: apiLatency
    - name: controlPlane
jobs:
  - name: service-density
    namespace: "{{ .targetNamespace }}"
    namespaceLabels: { pod-security.kubernetes.io/enforce: restricted }
    namespacedIterations: false
    jobIterations: 1
    qps: {{ .qps }}
    burst: 1
    preLoadImages: false
    maxWaitTimeout: 15m
    measurements:
      - name: podLatency
        thresholds: [{ conditionType: Ready, metric: P99, threshold: "{{ .podReadyThreshold }}" }]
    objects:
      - objectTemplate: backend.yml
        inputVars:
          image: "{{ if .probe }}{{ .probeImage }}{{ else }}{{ .registry }}/pause:3.10{{ end }}"
          nodeSelector: {{ toJson .nodeSelector }}
          pods: {{ .endpoints }}
          listens: {{ .probe }}
          # True on OpenShift, which refuses a user outside the namespace's range.
          assignsIds: {{ .assignsIds }}
  - name: services
    namespace: "{{ .targetNamespace }}"
    namespaceLabels: { pod-security.kubernetes.io/enforce: restricted }
    namespacedIterations: false
    jobIterations: {{ .services }}
    qps: {{ .qps }}
    burst: 1
    {{- if .probe }}
    measurements: [{ name: serviceLatency, svcTimeout: 1m, probeImage: "{{ .probeImage }}" }]
    {{- end }}
    objects: [{ objectTemplate: service.yml }]
