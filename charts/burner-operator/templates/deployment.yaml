apiVersion: apps/v1
kind: Deployment
metadata:
  name: burner-operator
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "burner.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.replicas }}
  selector:
    matchLabels: {{- include "burner.labels" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "burner.labels" . | fromYaml) (.Values.podLabels | default dict) | toYaml | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations: {{ toJson . }}
      {{- end }}
    spec:
      serviceAccountName: burner-operator
      enableServiceLinks: false
      {{- include "burner.podSecurity" . | nindent 6 }}
      {{- range $field := list "nodeSelector" "tolerations" "affinity" "priorityClassName" "topologySpreadConstraints" "hostAliases" "dnsConfig" }}
      {{- with get $.Values $field }}
      {{ $field }}: {{ toJson . }}
      {{- end }}
      {{- end }}
      containers:
        - name: operator
          {{- include "burner.container" . | nindent 10 }}
          args:
            - operator
            - --image-of-pod=$(POD_NAME)
            - --data-dir=/data
            - --lease-duration={{ .Values.leaseDuration }}
            - --max-concurrent-runs={{ int64 .Values.limits.concurrentRuns }}
            {{- with int64 .Values.limits.objects }}
            - --max-objects={{ . }}
            {{- end }}
            {{- with int64 .Values.limits.qps }}
            - --max-qps={{ . }}
            {{- end }}
            {{- with .Values.hookImage }}
            - {{ printf "--hook-image=%s" . | quote }}
            {{- end }}
            {{- range .Values.allowHosts }}
            - {{ printf "--allow-host=%s" . | quote }}
            {{- end }}
            {{- if (.Values.flowControl).enabled }}
            - --observer-group={{ include "burner.observerGroup" . }}
            {{- end }}
            {{- range .Values.extraArgs }}
            - {{ quote . }}
            {{- end }}
          env:
            - {name: LOG_LEVEL, value: {{ .Values.logLevel }}}
            - {name: POD_NAME, valueFrom: {fieldRef: {fieldPath: metadata.name}}}
            {{- range .Values.extraEnv }}
            - {{ toJson . }}
            {{- end }}
          {{- with .Values.extraEnvFrom }}
          envFrom: {{ toJson . }}
          {{- end }}
          ports:
            - {name: metrics, containerPort: 8080}
          startupProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 1
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 5
            timeoutSeconds: 5
          resources: {{- toYaml .Values.resources | nindent 12 }}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
            {{- range .Values.extraVolumeMounts }}
            - {{ toJson . }}
            {{- end }}
      volumes:
        - {name: data, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
        {{- range .Values.extraVolumes }}
        - {{ toJson . }}
        {{- end }}
{{- if (.Values.podDisruptionBudget).enabled }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: burner-operator
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "burner.labels" . | nindent 4 }}
spec:
  # Unlike minAvailable, this cannot block a drain for good when there is one replica.
  maxUnavailable: 1
  selector:
    matchLabels: {{- include "burner.labels" . | nindent 6 }}
{{- end }}
