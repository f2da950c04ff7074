apiVersion: v1
kind: Service
metadata: { name: "service-{{ .Iteration }}" }
spec:
  selector: { app: backend }
  ports: [{ port: 8080 }]
