{{/* Argo CD deletes the waves in reverse, so these outlast the BurnerJobs that clean up with them. */}}
{{- define "burner.runnerMetadata" -}}
labels: {{- include "burner.labels" . | nindent 2 }}
annotations: {argocd.argoproj.io/sync-wave: "-1"}
{{- end }}

{{- define "burner.manage" -}}
verbs: [get, list, watch, create, update, patch, delete, deletecollection]
{{- end }}

{{/* What every runner may do in the namespaces that it reaches. */}}
{{- define "burner.workloadRules" -}}
- apiGroups: [""]
  resources: [pods, services, configmaps, secrets, persistentvolumeclaims, replicationcontrollers]
  {{ include "burner.manage" . }}
- apiGroups: [apps]
  resources: [deployments, replicasets, statefulsets, daemonsets]
  {{ include "burner.manage" . }}
- apiGroups: [batch]
  resources: [jobs, cronjobs]
  {{ include "burner.manage" . }}
- apiGroups: [networking.k8s.io]
  resources: [networkpolicies]
  {{ include "burner.manage" . }}
- apiGroups: [snapshot.storage.k8s.io]
  resources: [volumesnapshots]
  {{ include "burner.manage" . }}
- apiGroups: [""]
  resources: [events, endpoints, pods/log]
  verbs: [get, list, watch]
- apiGroups: [discovery.k8s.io]
  resources: [endpointslices]
  verbs: [get, list, watch]
# Hooks, pprof, and the probes for Service and NetworkPolicy latency.
- apiGroups: [""]
  resources: [pods/exec, pods/attach]
  verbs: [get, create]
- apiGroups: [""]
  resources: [pods/ephemeralcontainers]
  verbs: [patch]
{{- end }}

{{/* What every runner may read of the cluster as a whole. */}}
{{- define "burner.observeRules" -}}
- apiGroups: [""]
  resources: [nodes]
  verbs: [get, list, watch]
# To name the priority level that throttles a run.
- apiGroups: [flowcontrol.apiserver.k8s.io]
  resources: [flowschemas, prioritylevelconfigurations]
  verbs: [get, list]
- nonResourceURLs: [/metrics]
  verbs: [get]
{{- end }}
