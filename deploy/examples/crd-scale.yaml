# CRD scale: 30 CRDs, timed until they are established, and then an object of each.
# Its account needs rights over customresourcedefinitions and the group scale.example.com (runner.extraRules).
apiVersion: burner-operator.io/v1alpha1
kind: BurnerJob
metadata:
  name: crd-scale
  # Argo CD creates it after its account and inputs, and deletes it before them.
  annotations: { argocd.argoproj.io/sync-wave: "1" }
spec:
  global:
    gc: true
  jobs:
    - name: crd-scale
      jobIterations: 30
      qps: 10
      measurements:
        - name: conditionLatency
          apiVersion: apiextensions.k8s.io/v1
          kind: CustomResourceDefinition
          conditions: [Established]
      objects: [{ objectTemplate: definition.yml }]
    - name: crd-objects
      jobIterations: 30
      qps: 10
      objects: [{ objectTemplate: object.yml }]
  files:
    definition.yml: |
      apiVersion: apiextensions.k8s.io/v1
      kind: CustomResourceDefinition
      metadata: { name: "widgets{{ .Iteration }}.scale.example.com" }
      spec:
        group: scale.example.com
        scope: Cluster
        names: { kind: "Widget{{ .Iteration }}", plural: "widgets{{ .Iteration }}" }
        versions:
          - { name: v1, served: true, storage: true, schema: { openAPIV3Schema: { type: object } } }
    object.yml: |
      apiVersion: scale.example.com/v1
      kind: Widget{{ .Iteration }}
      metadata: { name: one }
