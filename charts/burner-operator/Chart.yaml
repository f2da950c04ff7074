apiVersion: v2
name: burner-operator
description: Load tests, latency measurements and one-shot event metrics, as Kubernetes resources
type: application
# Tested on 1.30 and 1.37. Newer versions are not refused.
kubeVersion: ">=1.30.0-0"
version: 0.1.0
appVersion: 0.1.0
