# Put this beside an application's manifests: each sync then ends with a run, and fails if pods start too slowly.
# It needs the health check of argocd-cm.yaml, without which Argo CD passes the hook as soon as it exists,
# and the retry limit of gated-application.yaml, without which Argo CD runs a failed gate again until it passes.
apiVersion: burner-operator.io/v1alpha1
kind: BurnerJob
metadata:
  name: startup-gate
  annotations:
    argocd.argoproj.io/hook: PostSync
    argocd.argoproj.io/hook-delete-policy: BeforeHookCreation
    # When the Application is deleted, it goes before its account and can still clean up.
    argocd.argoproj.io/sync-wave: '1'
spec:
  global:
    gc: true
    measurements:
      - name: podLatency
        thresholds:
          - { conditionType: Ready, metric: P99, threshold: 30s }
  jobs:
    - name: startup-gate
      namespace: startup-gate
      namespacedIterations: false
      jobIterations: 20
      qps: 10
      burst: 10
      preLoadImages: false
      maxWaitTimeout: 5m
      objects:
        - { objectTemplate: pod.yml, replicas: 1 }
  files:
    pod.yml: |
      apiVersion: v1
      kind: Pod
      metadata:
        generateName: gate-
      spec:
        containers:
          - name: pause
            image: registry.k8s.io/pause:3.10
