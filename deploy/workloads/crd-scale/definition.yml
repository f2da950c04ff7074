apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: { name: "widgets{{ .Iteration }}.scale.example.com" }
spec:
  group: scale.example.com
  scope: Namespaced
  names: { kind: "Widget{{ .Iteration }}", plural: "widgets{{ .Iteration }}" }
  versions:
    - { name: v1, served: true, storage: true, schema: { openAPIV3Schema: { type: object } } }
