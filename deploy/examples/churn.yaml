# Churn: 20 Deployments, of which the oldest fifth is deleted and made again, three times.
apiVersion: burner-operator.io/v1alpha1
kind: BurnerJob
metadata:
  name: churn
  # Argo CD creates it after its account and inputs, and deletes it before them.
  annotations: { argocd.argoproj.io/sync-wave: "1" }
spec:
  global:
    gc: true
    measurements: [{ name: podLatency }]
  jobs:
    - name: churn
      namespace: churn
      iterationsPerNamespace: 5
      jobIterations: 20
      qps: 20
      maxWaitTimeout: 10m
      churnConfig: { mode: objects, cycles: 3, percent: 20, delay: 2s }
      objects: [{ objectTemplate: deployment.yml }]
  files:
    deployment.yml: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: { name: "churn-{{ .Iteration }}" }
      spec:
        selector: { matchLabels: { app: "churn-{{ .Iteration }}" } }
        template:
          metadata: { labels: { app: "churn-{{ .Iteration }}" } }
          spec:
            terminationGracePeriodSeconds: 0
            containers: [{ name: pause, image: "registry.k8s.io/pause:3.10" }]
