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
  workload:
    name: smoke
    parameters: { pods: 20, targetNamespace: startup-gate }
  global:
    measurements:
      - name: podLatency
        thresholds:
          - { conditionType: Ready, metric: P99, threshold: 30s }
