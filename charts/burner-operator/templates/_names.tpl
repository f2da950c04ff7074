{{- define "burner.image" -}}
{{ .Values.image.repository }}{{ with .Values.image.digest }}@{{ . }}{{ else }}:{{ .Values.image.tag | default .Chart.AppVersion }}{{ end }}
{{- end }}

{{/* The sinks' NetworkPolicies admit the operator by this label. */}}
{{- define "burner.labels" -}}
app.kubernetes.io/name: burner-operator
{{- end }}

{{- define "burner.sinkNamespace" -}}
{{ .Values.eventSink.namespace | default .Release.Namespace }}
{{- end }}

{{/* Has no rights. Measurements add it to a run's account, so that a FlowSchema can tell them from the load. */}}
{{- define "burner.observerGroup" -}}
burner-operator.io:observers
{{- end }}
