# CRDs, timed until they are established, and then objects of each.
global:
  gc: {{ .gc }}
  measurements:
    - name: apiLatency
    - name: controlPlane
jobs:
  - name: crd-scale
    jobIterations: {{ .crds }}
    qps: {{ .qps }}
    burst: 1
    maxWaitTimeout: 15m
    measurements:
      - name: conditionLatency
        apiVersion: apiextensions.k8s.io/v1
        kind: CustomResourceDefinition
        conditions: [Established]
    objects: [{ objectTemplate: definition.yml }]
  - name: crd-objects
    namespace: "{{ .targetNamespace }}"
    namespaceLabels: { pod-security.kubernetes.io/enforce: restricted }
    namespacedIterations: false
    jobIterations: {{ .crds }}
    qps: {{ .qps }}
    burst: 1
    objects: [{ objectTemplate: object.yml, replicas: {{ .objectsPerCrd }} }]
