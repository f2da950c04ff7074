{{- if not .Values.runner.confined }}
# Grants nothing until it is bound.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: burner-runner
  {{- include "burner.runnerMetadata" . | nindent 2 }}
rules:
  - apiGroups: [""]
    resources: [namespaces]
    {{ include "burner.manage" . }}
  {{- include "burner.workloadRules" . | nindent 2 }}
  {{- include "burner.observeRules" . | nindent 2 }}
  - apiGroups: [networking.k8s.io]
    resources: [ingresses]
    {{ include "burner.manage" . }}
  # The built-in workload crd-scale.
  - apiGroups: [apiextensions.k8s.io]
    resources: [customresourcedefinitions]
    verbs: [get, list, watch, create, delete]
  - apiGroups: [scale.example.com]
    resources: ["*"]
    verbs: [get, list, watch, create, delete]
  - apiGroups: [kubevirt.io]
    resources: [virtualmachines, virtualmachineinstances, virtualmachineinstancereplicasets, virtualmachineinstancemigrations]
    {{ include "burner.manage" . }}
  - apiGroups: [subresources.kubevirt.io]
    resources:
      {{- range list "start" "stop" "restart" "addvolume" "removevolume" }}
      - virtualmachines/{{ . }}
      {{- end }}
      {{- range list "pause" "unpause" "addvolume" "removevolume" }}
      - virtualmachineinstances/{{ . }}
      {{- end }}
    verbs: [update]
  - apiGroups: [snapshot.kubevirt.io]
    resources: [virtualmachinesnapshots, virtualmachinerestores]
    {{ include "burner.manage" . }}
  # CDI asks for datavolumes/source before it clones a volume.
  - apiGroups: [cdi.kubevirt.io]
    resources: [datavolumes, datavolumes/source, datasources]
    {{ include "burner.manage" . }}
  {{- with .Values.runner.extraRules }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
{{- end }}
{{- range .Values.runner.namespaces }}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: burner-runner
  namespace: {{ quote . }}
  {{- include "burner.runnerMetadata" $ | nindent 2 }}
{{- if not $.Values.runner.confined }}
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
  {{- include "burner.runnerMetadata" $ | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: burner-runner}
subjects:
  - {kind: ServiceAccount, name: burner-runner, namespace: {{ quote . }}}
{{- end }}
{{- end }}
