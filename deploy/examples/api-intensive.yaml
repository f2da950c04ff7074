# API-intensive: create, read, patch and delete ConfigMaps, with watchers listening, and time every call.
apiVersion: burner-operator.io/v1alpha1
kind: BurnerJob
metadata:
  name: api-intensive
  # Argo CD creates it after its account and inputs, and deletes it before them.
  annotations: { argocd.argoproj.io/sync-wave: "1" }
spec:
  global:
    gc: true
    measurements:
      - name: apiLatency
        thresholds: [{ conditionType: All, metric: P99, threshold: 5s }]
  jobs:
    - name: api-create
      namespace: api-intensive
      iterationsPerNamespace: 50
      jobIterations: 200
      qps: 50
      objects: [{ objectTemplate: item.yml }]
    - name: api-read
      jobType: read
      jobIterations: 2
      qps: 100
      objects: [{ kind: ConfigMap, labelSelector: { kube-burner.io/job: api-create } }]
    - name: api-patch
      jobType: patch
      qps: 50
      watchers: [{ kind: ConfigMap, labelSelector: { kube-burner.io/job: api-create }, replicas: 10 }]
      objects:
        - kind: ConfigMap
          labelSelector: { kube-burner.io/job: api-create }
          objectTemplate: change.yml
          patchType: application/merge-patch+json
    - name: api-delete
      jobType: delete
      qps: 50
      objects: [{ kind: ConfigMap, labelSelector: { kube-burner.io/job: api-create } }]
  files:
    item.yml: |
      apiVersion: v1
      kind: ConfigMap
      metadata: { name: "item-{{ .Iteration }}" }
      data: { value: "{{ randAlphaNum 2048 }}" }
    change.yml: |
      data: { value: "{{ randAlphaNum 2048 }}" }
