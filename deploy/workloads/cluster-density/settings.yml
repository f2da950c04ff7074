apiVersion: v1
kind: ConfigMap
metadata: { name: "settings-{{ .Replica }}" }
data: { value: "{{ randAlphaNum 1024 }}" }
---
apiVersion: v1
kind: Secret
metadata: { name: "settings-{{ .Replica }}" }
stringData: { value: "{{ randAlphaNum 1024 }}" }
