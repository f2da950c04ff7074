{{- if (.Values.flowControl).enabled }}
{{- $operator := dict "kind" "ServiceAccount" "serviceAccount" (dict "name" "burner-operator" "namespace" .Release.Namespace) }}
{{- $observers := dict "kind" "Group" "group" (dict "name" (include "burner.observerGroup" .)) }}
{{- range $name, $subject := dict "burner-operator" $operator "burner-observer" $observers }}
---
apiVersion: flowcontrol.apiserver.k8s.io/v1
kind: PriorityLevelConfiguration
metadata:
  name: {{ $name }}
  labels: {{- include "burner.labels" $ | nindent 4 }}
spec:
  type: Limited
  limited:
    nominalConcurrencyShares: {{ $.Values.flowControl.shares | default 10 }}
    # Seats that are lent come back only after seconds, which is too late for a lease or a timestamp.
    lendablePercent: 0
    limitResponse:
      type: Queue
      queuing: {queues: 16, handSize: 4, queueLengthLimit: 50}
---
apiVersion: flowcontrol.apiserver.k8s.io/v1
kind: FlowSchema
metadata:
  name: {{ $name }}
  labels: {{- include "burner.labels" $ | nindent 4 }}
spec:
  matchingPrecedence: {{ $.Values.flowControl.matchingPrecedence | default 50 }}
  priorityLevelConfiguration: {name: {{ $name }}}
  # So the lease does not queue behind the statuses and records of other namespaces.
  distinguisherMethod: {type: ByNamespace}
  rules:
    - subjects: [{{ toJson $subject }}]
      resourceRules:
        - {verbs: ["*"], apiGroups: ["*"], resources: ["*"], namespaces: ["*"], clusterScope: true}
      nonResourceRules:
        - {verbs: ["*"], nonResourceURLs: ["*"]}
{{- end }}
{{- end }}
