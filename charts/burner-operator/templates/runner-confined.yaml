{{- if .Values.runner.confined }}
{{- $homes := .Values.runner.namespaces | default list }}
{{- $targets := .Values.runner.targetNamespaces | default list }}
{{- $level := .Values.runner.podSecurity | default "restricted" }}
{{- $users := list }}
{{- range $homes }}{{ $users = append $users (printf "system:serviceaccount:%s:burner-runner" .) }}{{ end }}
{{- range concat $homes $targets }}
{{- if has . (list $.Release.Namespace "kube-system" "kube-public" "kube-node-lease") }}
{{- fail (printf "runner.confined: rights in namespace %s reach the whole cluster; give the runner namespaces of its own" .) }}
{{- end }}
{{- end }}
# It may not change a namespace: that would let it take off the Pod Security label.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: burner-runner-confined
  {{- include "burner.runnerMetadata" . | nindent 2 }}
rules:
  - apiGroups: [""]
    resources: [namespaces]
    verbs: [get]
  {{- include "burner.workloadRules" . | nindent 2 }}
  {{- with .Values.runner.extraRules }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: burner-runner-observe
  {{- include "burner.runnerMetadata" . | nindent 2 }}
rules:
  {{- include "burner.observeRules" . | nindent 2 }}
{{- range $home := $homes }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: burner-observe-{{ $home }}
  {{- include "burner.runnerMetadata" $ | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: burner-runner-observe}
subjects:
  - {kind: ServiceAccount, name: burner-runner, namespace: {{ quote $home }}}
{{- range prepend $targets $home | uniq }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: burner-runner-{{ $home }}
  namespace: {{ quote . }}
  {{- include "burner.runnerMetadata" $ | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: burner-runner-confined}
subjects:
  - {kind: ServiceAccount, name: burner-runner, namespace: {{ quote $home }}}
{{- end }}
{{- end }}
{{- if $homes }}
---
# Closes the ways from rights in a namespace to more, which RBAC and Pod Security leave open.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: burner-runner-confined
  {{- include "burner.runnerMetadata" . | nindent 2 }}
spec:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
      - {apiGroups: ["*"], apiVersions: ["*"], resources: ["*/*"], operations: [CREATE, UPDATE, CONNECT], scope: Namespaced}
  matchConditions:
    - name: confined-account
      expression: {{ printf "request.userInfo.username in %s" (toJson $users) | quote }}
  variables:
    - name: kind
      expression: request.kind.group + '/' + request.kind.kind
    - name: pod
      expression: >-
        variables.kind == '/Pod' ? object.spec :
        variables.kind == 'batch/CronJob' ? object.spec.jobTemplate.spec.template.spec :
        variables.kind in ['/ReplicationController', 'batch/Job', 'apps/Deployment', 'apps/ReplicaSet', 'apps/StatefulSet', 'apps/DaemonSet']
        ? object.spec.template.spec : {}
    - name: account
      expression: variables.pod.?serviceAccountName.orValue('default')
  validations:
    - reason: Forbidden
      expression: >-
        namespaceObject.metadata.?labels['pod-security.kubernetes.io/enforce'].orValue('') in {{ list "restricted" $level | uniq | toJson }}
      messageExpression: >-
        'a confined runner works only where Pod Security is enforced: kubectl label namespace ' + request.namespace +
        ' pod-security.kubernetes.io/enforce={{ $level }} --overwrite'
    - reason: Forbidden
      expression: >-
        variables.account == 'default' ||
        request.userInfo.username == 'system:serviceaccount:' + request.namespace + ':' + variables.account
      message: a confined runner's pods run only as the account default, or as the runner's own
    - reason: Forbidden
      expression: "!variables.pod.?priorityClassName.orValue('').startsWith('system-')"
      message: a confined runner's pods may not have a system priority, which evicts others' pods
    - reason: Forbidden
      expression: variables.kind != '/Secret' || object.?type.orValue('') != 'kubernetes.io/service-account-token'
      message: a confined runner may not ask for an account's token
    - reason: Forbidden
      expression: variables.kind != '/Service' || size(object.spec.?externalIPs.orValue([])) == 0
      message: a confined runner may not set externalIPs, which take over others' traffic
    - reason: Forbidden
      expression: >-
        request.operation != 'CONNECT' || request.name.startsWith('burner-hooks-') || request.name.startsWith('burner-probe-') ||
        variables.kind == '/PodAttachOptions' && object.?container.orValue('').startsWith('burner-probe-')
      message: a confined runner may enter only its hook pods and probes
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: burner-runner-confined
  {{- include "burner.runnerMetadata" . | nindent 2 }}
spec:
  policyName: burner-runner-confined
  validationActions: [Deny]
{{- end }}
{{- else if .Values.runner.targetNamespaces }}
{{- fail "runner.targetNamespaces limits nothing without runner.confined=true" }}
{{- end }}
