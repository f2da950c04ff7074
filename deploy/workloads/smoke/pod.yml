apiVersion: v1
kind: Pod
metadata: { generateName: smoke- }
spec:
  terminationGracePeriodSeconds: 1
  automountServiceAccountToken: false
  nodeSelector: {{ toJson .nodeSelector }}
  containers:
    - name: pause
      image: "{{ .image }}"
      securityContext:
        runAsNonRoot: true
        allowPrivilegeEscalation: false
        capabilities: { drop: [ALL] }
        seccompProfile: { type: RuntimeDefault }
