apiVersion: burner-operator.io/v1alpha1
kind: BurnerJob
metadata:
  name: from-folder
  # Argo CD creates it after its account and inputs, and deletes it before them.
  annotations: { argocd.argoproj.io/sync-wave: "1" }
spec:
  config: config.yml
  vars: { ITERATIONS: "10" }
  filesFrom:
    - configMapRef: { name: workload-config }
    - configMapRef: { name: workload-templates }
      prefix: templates/
