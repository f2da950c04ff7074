# Pod density: 100 pods at 20 a second, timed from creation to Ready. Apply measurement.yaml and event-sink.yaml too.
apiVersion: burner-operator.io/v1alpha1
kind: BurnerJob
metadata:
  name: pod-density
  # Argo CD creates it after its account and inputs, and deletes it before them.
  annotations: { argocd.argoproj.io/sync-wave: "1" }
spec:
  measurementRefs: [{ name: pod-startup }]
  eventSinkRef: { name: events }
  jobs:
    - name: pod-density
      namespace: pod-density
      namespacedIterations: false
      jobIterations: 100
      qps: 20
      burst: 1
      preLoadImages: false
      maxWaitTimeout: 5m
      objects:
        - objectTemplate: pod.yml
          inputVars: { image: "registry.k8s.io/pause:3.10" }
  files:
    pod.yml: |
      apiVersion: v1
      kind: Pod
      metadata:
        name: pause-{{ .Iteration }}
      spec:
        terminationGracePeriodSeconds: 0
        containers:
          - name: pause
            image: {{ .image }}
