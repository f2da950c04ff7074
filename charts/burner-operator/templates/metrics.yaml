apiVersion: v1
kind: Service
metadata:
  name: burner-operator
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "burner.labels" . | nindent 4 }}
spec:
  selector: {{- include "burner.labels" . | nindent 4 }}
  ports:
    - {name: metrics, port: 8080, targetPort: metrics}
{{- if .Values.serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: burner-operator
  namespace: {{ .Release.Namespace | quote }}
  labels: {{ include "burner.labels" . | fromYaml | merge (deepCopy .Values.serviceMonitor.labels) | toJson }}
spec:
  selector:
    matchLabels: {{- include "burner.labels" . | nindent 6 }}
  endpoints:
    # Without honorLabels, a Measurement's `namespace` would be renamed to `exported_namespace`.
    - {port: metrics, honorLabels: true, interval: {{ quote .Values.serviceMonitor.interval }}}
{{- end }}
{{- if .Values.networkPolicy.enabled }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: burner-operator
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "burner.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "burner.labels" . | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 8080}]
      from: {{ prepend .Values.networkPolicy.allowFrom (dict "podSelector" dict) | toJson }}
{{- end }}
