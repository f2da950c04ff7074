{{- /* Argo CD deletes the waves in reverse, so these outlast the BurnerJobs that clean up with them. */ -}}
# Grants nothing until it is bound.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: burner-runner
  labels: {{- include "burner.labels" . | nindent 4 }}
  annotations: {argocd.argoproj.io/sync-wave: "-1"}
rules:
  - apiGroups: [""]
    resources: [namespaces, pods, services, configmaps, secrets, persistentvolumeclaims, replicationcontrollers]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [apps]
    resources: [deployments, replicasets, statefulsets, daemonsets]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [batch]
    resources: [jobs, cronjobs]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [networking.k8s.io]
    resources: [networkpolicies, ingresses]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [""]
    resources: [nodes, events, endpoints, pods/log]
    verbs: [get, list, watch]
  - apiGroups: [discovery.k8s.io]
    resources: [endpointslices]
    verbs: [get, list, watch]
  # The built-in workload crd-scale.
  - apiGroups: [apiextensions.k8s.io]
    resources: [customresourcedefinitions]
    verbs: [get, list, watch, create, delete]
  - apiGroups: [scale.example.com]
    resources: ["*"]
    verbs: [get, list, watch, create, delete]
  # Probes for Service and NetworkPolicy latency, and pprof.
  - apiGroups: [""]
    resources: [pods/exec, pods/attach]
    verbs: [get, create]
  - apiGroups: [""]
    resources: [pods/ephemeralcontainers]
    verbs: [patch]
  # To name the priority level that throttles a run.
  - apiGroups: [flowcontrol.apiserver.k8s.io]
    resources: [flowschemas, prioritylevelconfigurations]
    verbs: [get, list]
  - nonResourceURLs: [/metrics]
    verbs: [get]
  {{- with .Values.runner.extraRules }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
{{- range .Values.runner.namespaces }}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: burner-runner
  namespace: {{ quote . }}
  labels: {{- include "burner.labels" $ | nindent 4 }}
  annotations: {argocd.argoproj.io/sync-wave: "-1"}
---
apiVersion: rbac.authorization.k8s.io/v1
{{- if $.Values.runner.clusterWide }}
kind: ClusterRoleBinding
metadata:
  name: burner-runner-{{ . }}
{{- else }}
kind: RoleBinding
metadata:
  name: burner-runner
  namespace: {{ quote . }}
{{- end }}
  labels: {{- include "burner.labels" $ | nindent 4 }}
  annotations: {argocd.argoproj.io/sync-wave: "-1"}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: burner-runner}
subjects:
  - {kind: ServiceAccount, name: burner-runner, namespace: {{ quote . }}}
{{- end }}
