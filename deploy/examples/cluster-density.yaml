# Cluster density: 20 namespaces, each with what a small application has.
apiVersion: burner-operator.io/v1alpha1
kind: BurnerJob
metadata:
  name: cluster-density
  # Argo CD creates it after its account and inputs, and deletes it before them.
  annotations: { argocd.argoproj.io/sync-wave: "1" }
spec:
  global:
    gc: true
    measurements:
      - name: podLatency
        thresholds: [{ conditionType: Ready, metric: P99, threshold: 30s }]
      - name: apiLatency
  abortOn: { apiErrorPercent: 20, nodesNotReady: 2 }
  jobs:
    - name: cluster-density
      namespace: cluster-density
      jobIterations: 20
      qps: 20
      burst: 20
      maxWaitTimeout: 10m
      objects:
        - { objectTemplate: settings.yml, replicas: 3 }
        - { objectTemplate: application.yml, replicas: 2, inputVars: { pods: 2 } }
  files:
    settings.yml: |
      apiVersion: v1
      kind: ConfigMap
      metadata: { name: "settings-{{ .Replica }}" }
      data: { value: "{{ randAlphaNum 1024 }}" }
      ---
      apiVersion: v1
      kind: Secret
      metadata: { name: "settings-{{ .Replica }}" }
      stringData: { value: "{{ randAlphaNum 1024 }}" }
    application.yml: |
      {{- $name := printf "app-%d" .Replica }}
      apiVersion: apps/v1
      kind: Deployment
      metadata: { name: {{ $name }} }
      spec:
        replicas: {{ .pods }}
        selector: { matchLabels: { app: {{ $name }} } }
        template:
          metadata: { labels: { app: {{ $name }} } }
          spec:
            containers:
              - name: pause
                image: registry.k8s.io/pause:3.10
                volumeMounts: [{ name: settings, mountPath: /settings }]
            volumes: [{ name: settings, configMap: { name: settings-1 } }]
      ---
      apiVersion: v1
      kind: Service
      metadata: { name: {{ $name }} }
      spec:
        selector: { app: {{ $name }} }
        ports: [{ port: 8080 }]
      ---
      apiVersion: networking.k8s.io/v1
      kind: NetworkPolicy
      metadata: { name: {{ $name }} }
      spec:
        podSelector: { matchLabels: { app: {{ $name }} } }
        ingress: [{ from: [{ podSelector: {} }] }]
