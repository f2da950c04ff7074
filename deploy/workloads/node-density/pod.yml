{{- $node := "" }}
{{- range .rounds }}
  {{- if ge $.Iteration .from }}{{ $node = index $.nodes (mod (sub $.Iteration .from) .width) }}{{ end }}
{{- end -}}
apiVersion: v1
kind: Pod
metadata: { generateName: pause- }
spec:
  terminationGracePeriodSeconds: 1
  automountServiceAccountToken: false
  # As a DaemonSet does it: the scheduler binds the pod, but the node is chosen.
  affinity:
    nodeAffinity:
      requiredDuringSchedulingIgnoredDuringExecution:
        nodeSelectorTerms:
          - matchFields: [{ key: metadata.name, operator: In, values: ["{{ $node }}"] }]
  containers:
    - name: pause
      image: "{{ .image }}"
      securityContext:
        runAsNonRoot: true
        allowPrivilegeEscalation: false
        capabilities: { drop: [ALL] }
        seccompProfile: { type: RuntimeDefault }
