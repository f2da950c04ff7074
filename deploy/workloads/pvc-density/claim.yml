apiVersion: v1
kind: PersistentVolumeClaim
metadata: { name: "data-{{ .Iteration }}" }
spec:
  accessModes: [ReadWriteOnce]
  resources: { requests: { storage: "{{ .size }}" } }
  {{- with .storageClass }}
  storageClassName: "{{ . }}"
  {{- end }}
