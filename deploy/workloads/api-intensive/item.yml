apiVersion: v1
kind: ConfigMap
metadata: { name: "item-{{ .Iteration }}" }
data: { value: "{{ randAlphaNum .bytes }}" }
