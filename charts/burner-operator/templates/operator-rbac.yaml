apiVersion: v1
kind: ServiceAccount
metadata:
  name: burner-operator
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "burner.labels" . | nindent 4 }}
  {{- with (.Values.serviceAccount).annotations }}
  annotations: {{ toJson . }}
  {{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: burner-operator
  labels: {{- include "burner.labels" . | nindent 4 }}
rules:
  # patch sets finalizers.
  - apiGroups: [burner-operator.io]
    resources: [burnerjobs]
    verbs: [get, list, watch, patch]
  - apiGroups: [burner-operator.io]
    resources: [measurements, eventsinks]
    verbs: [get, list, watch]
  - apiGroups: [burner-operator.io]
    resources: [burnerjobs/status, measurements/status, eventsinks/status]
    verbs: [update, patch]
  - apiGroups: [burner-operator.io]
    resources: [burnerjobs/finalizers]
    verbs: [update]
  - apiGroups: [""]
    resources: [events]
    verbs: [get, create, patch]
  # The records of runs.
  - apiGroups: [""]
    resources: [configmaps]
    verbs: [get, create, update, delete]
  # All that a run or a measurement does, it does as one of these accounts.
  - apiGroups: [""]
    resources: [serviceaccounts]
    resourceNames: {{ toJson .Values.impersonate }}
    verbs: [impersonate]
  {{- if (.Values.flowControl).enabled }}
  - apiGroups: [""]
    resources: [groups]
    resourceNames: [{{ include "burner.observerGroup" . | quote }}]
    verbs: [impersonate]
  {{- end }}
  # To see whether the namespace of an EventSink assigns its pods' ids, as OpenShift's do.
  - apiGroups: [""]
    resources: [namespaces]
    verbs: [get]
  # The parts of an EventSink.
  - apiGroups: [""]
    resources: [services, persistentvolumeclaims]
    verbs: [get, list, watch, create, update, delete]
  - apiGroups: [apps]
    resources: [statefulsets]
    verbs: [get, list, watch, create, update, delete]
  - apiGroups: [networking.k8s.io]
    resources: [networkpolicies]
    verbs: [get, list, watch, create, update, delete]
  - apiGroups: [monitoring.coreos.com]
    resources: [servicemonitors]
    verbs: [get, list, watch, create, update, delete]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: burner-operator
  labels: {{- include "burner.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: burner-operator}
subjects:
  - {kind: ServiceAccount, name: burner-operator, namespace: {{ .Release.Namespace | quote }}}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: burner-operator
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "burner.labels" . | nindent 4 }}
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [create]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    resourceNames: [burner-operator]
    verbs: [get, update]
  # Its own pod, whose image it gives to sinks and runners.
  - apiGroups: [""]
    resources: [pods]
    verbs: [get]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: burner-operator
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "burner.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: burner-operator}
subjects:
  - {kind: ServiceAccount, name: burner-operator, namespace: {{ .Release.Namespace | quote }}}
