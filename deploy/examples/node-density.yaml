# Fills every node up to 30 pods. `burner workloads node-density` lists the parameters.
apiVersion: burner-operator.io/v1alpha1
kind: BurnerJob
metadata:
  name: node-density
  # Argo CD creates it after its account and inputs, and deletes it before them.
  annotations: { argocd.argoproj.io/sync-wave: "1" }
spec:
  workload:
    name: node-density
    parameters: { podsPerNode: 30 }
