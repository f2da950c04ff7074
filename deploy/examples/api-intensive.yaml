# Creates, reads, patches and deletes 200 ConfigMaps. `burner workloads api-intensive` lists the parameters.
apiVersion: burner-operator.io/v1alpha1
kind: BurnerJob
metadata:
  name: api-intensive
  # Argo CD creates it after its account and inputs, and deletes it before them.
  annotations: { argocd.argoproj.io/sync-wave: "1" }
spec:
  workload:
    name: api-intensive
    parameters: { objects: 200 }
