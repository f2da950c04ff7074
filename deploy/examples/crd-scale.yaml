# 30 CRDs, and an object of each. `burner workloads crd-scale` lists the parameters.
apiVersion: burner-operator.io/v1alpha1
kind: BurnerJob
metadata:
  name: crd-scale
  # Argo CD creates it after its account and inputs, and deletes it before them.
  annotations: { argocd.argoproj.io/sync-wave: "1" }
spec:
  workload:
    name: crd-scale
    parameters: { crds: 30 }
