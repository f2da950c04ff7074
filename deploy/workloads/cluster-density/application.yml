apiVersion: apps/v1
kind: Deployment
metadata: { name: "app-{{ .Replica }}" }
spec:
  replicas: {{ .pods }}
  selector: { matchLabels: { app: "app-{{ .Replica }}" } }
  template:
    metadata: { labels: { app: "app-{{ .Replica }}" } }
    spec:
      terminationGracePeriodSeconds: 1
      automountServiceAccountToken: false
      nodeSelector: {{ toJson .nodeSelector }}
      volumes:
        - { name: settings, configMap: { name: "settings-{{ .Replica }}" } }
        - { name: secrets, secret: { secretName: "settings-{{ .Replica }}" } }
      containers:
        - name: pause
          image: "{{ .image }}"
          volumeMounts:
            - { name: settings, mountPath: /settings }
            - { name: secrets, mountPath: /secrets }
          securityContext:
            runAsNonRoot: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            seccompProfile: { type: RuntimeDefault }
---
apiVersion: v1
kind: Service
metadata: { name: "app-{{ .Replica }}" }
spec:
  selector: { app: "app-{{ .Replica }}" }
  ports: [{ port: 8080 }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: "app-{{ .Replica }}" }
spec:
  podSelector: { matchLabels: { app: "app-{{ .Replica }}" } }
  ingress: [{ from: [{ podSelector: {} }] }]
