# Creates, reads, patches and deletes ConfigMaps, and times every call.
global:
  gc: {{ .gc }}
  measurements:
    - name: apiLatency
      thresholds: [{ conditionType: All, metric: P99, threshold: "{{ .callThreshold }}" }]
    - name: controlPlane
jobs:
  - name: api-create
    namespace: "{{ .targetNamespace }}"
    namespaceLabels: { pod-security.kubernetes.io/enforce: restricted }
    iterationsPerNamespace: 50
    jobIterations: {{ .objects }}
    qps: {{ .qps }}
    burst: 1
    objects:
      - objectTemplate: item.yml
        inputVars: { bytes: {{ .objectBytes }} }
  - name: api-read
    jobType: read
    jobIterations: 2
    qps: {{ .qps }}
    objects: [{ kind: ConfigMap, labelSelector: { kube-burner.io/job: api-create } }]
  - name: api-patch
    jobType: patch
    qps: {{ .qps }}
    watchers: [{ kind: ConfigMap, labelSelector: { kube-burner.io/job: api-create }, replicas: {{ .watchers }} }]
    objects:
      - kind: ConfigMap
        labelSelector: { kube-burner.io/job: api-create }
        objectTemplate: change.yml
        patchType: application/merge-patch+json
        inputVars: { bytes: {{ .objectBytes }} }
  - name: api-delete
    jobType: delete
    qps: {{ .qps }}
    objects: [{ kind: ConfigMap, labelSelector: { kube-burner.io/job: api-create } }]
