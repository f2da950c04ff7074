apiVersion: apps/v1
kind: Deployment
metadata: { name: backend }
spec:
  replicas: {{ .pods }}
  selector: { matchLabels: { app: backend } }
  template:
    metadata: { labels: { app: backend } }
    spec:
      terminationGracePeriodSeconds: 1
      automountServiceAccountToken: false
      nodeSelector: {{ toJson .nodeSelector }}
      containers:
        - name: backend
          image: "{{ .image }}"
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
          {{- if .listens }}
          {{- if not .assignsIds }}
            runAsUser: 65534
          {{- end }}
          command: [node, -e, "net.createServer((socket) => socket.destroy()).listen(8080)"]
          readinessProbe: { tcpSocket: { port: 8080 }, periodSeconds: 1 }
          {{- end }}
