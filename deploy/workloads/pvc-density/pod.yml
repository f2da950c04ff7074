apiVersion: v1
kind: Pod
metadata: { name: "user-{{ .Iteration }}" }
spec:
  terminationGracePeriodSeconds: 1
  automountServiceAccountToken: false
  nodeSelector: {{ toJson .nodeSelector }}
  volumes: [{ name: data, persistentVolumeClaim: { claimName: "data-{{ .Iteration }}" } }]
  containers:
    - name: pause
      image: "{{ .image }}"
      volumeMounts: [{ name: data, mountPath: /data }]
      securityContext:
        runAsNonRoot: true
        allowPrivilegeEscalation: false
        capabilities: { drop: [ALL] }
        seccompProfile: { type: RuntimeDefault }
