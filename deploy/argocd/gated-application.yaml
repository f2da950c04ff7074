# An Application whose folder holds BurnerJobs, or post-sync-gate.yaml. Set repoURL, path and the namespace.
apiVersion: argoproj.io/v1alpha1
kind: Application
metadata:
  name: my-app
  namespace: argocd
  # Deleting the Application deletes its resources too, the latest sync wave first.
  finalizers: [resources-finalizer.argocd.argoproj.io]
spec:
  project: default
  source:
    repoURL: https://git.example.com/my-app.git
    targetRevision: HEAD
    path: manifests
  destination:
    server: https://kubernetes.default.svc
    namespace: default
  syncPolicy:
    automated:
      prune: true
      selfHeal: true
    # By default a failed automated sync is tried five more times. Each try would delete the gate with its results and
    # run the load again, and one lucky run would pass.
    retry:
      limit: 0
