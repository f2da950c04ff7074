# 20 namespaces with two small applications each. `burner workloads cluster-density` lists the parameters.
apiVersion: burner-operator.io/v1alpha1
kind: BurnerJob
metadata:
  name: cluster-density
  # Argo CD creates it after its account and inputs, and deletes it before them.
  annotations: { argocd.argoproj.io/sync-wave: "1" }
spec:
  workload:
    name: cluster-density
    parameters: { namespaces: 20 }
  abortOn: { apiErrorPercent: 20, nodesNotReady: 2 }
