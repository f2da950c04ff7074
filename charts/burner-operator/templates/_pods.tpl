{{/* Together these two meet the restricted Pod Security Standard. */}}
{{- define "burner.podSecurity" -}}
{{- $context := dict "runAsNonRoot" true "seccompProfile" (dict "type" "RuntimeDefault") }}
{{- range $key, $value := .Values.podSecurityContext }}{{ $_ := set $context $key $value }}{{ end -}}
securityContext: {{- toYaml $context | nindent 2 }}
{{- with .Values.imagePullSecrets }}
imagePullSecrets: {{ toJson . }}
{{- end }}
{{- end }}

{{- define "burner.container" -}}
image: {{ include "burner.image" . | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
{{- $context := dict "allowPrivilegeEscalation" false "readOnlyRootFilesystem" true "capabilities" (dict "drop" (list "ALL")) }}
{{- range $key, $value := .Values.securityContext }}{{ $_ := set $context $key $value }}{{ end }}
securityContext: {{- toYaml $context | nindent 2 }}
{{- end }}

{{/*
A pod that calls one path of a Service in its own namespace, and fails unless that answers 200 within a minute.
It takes the address from the Service's environment variables, so it needs no cluster DNS.
*/}}
{{- define "burner.callerPod" -}}
restartPolicy: Never
automountServiceAccountToken: false
{{ include "burner.podSecurity" .root }}
containers:
  - name: call
    {{- include "burner.container" .root | nindent 4 }}
    resources:
      requests: {cpu: 10m, memory: 64Mi}
      limits: {memory: 128Mi}
    {{- with .token }}
    env:
      - name: TOKEN
        valueFrom:
          secretKeyRef: {{ toJson . }}
    {{- end }}
    command:
      - node
      - --input-type=module
      - -e
      - |
        const [service, method, path] = process.argv.slice(1);
        const address = process.env[`${service}_SERVICE_HOST`] ?? service.toLowerCase().replaceAll('_', '-');
        const url = `http://${address.includes(':') ? `[${address}]` : address}:{{ .port }}${path}`;
        const headers = { authorization: `Bearer ${process.env.TOKEN ?? ''}`.trim(), 'idempotency-key': crypto.randomUUID() };
        for (const deadline = Date.now() + 60000; Date.now() < deadline; await new Promise((r) => setTimeout(r, 1000))) {
          const answer = await fetch(url, { method, headers, signal: AbortSignal.timeout(5000) }).catch((error) => error);
          console.log(method, url, answer.status ?? answer.message);
          if (answer.ok) process.exit(0);
        }
        process.exit(1);
      - {{ .service | upper | replace "-" "_" | quote }}
      - {{ .method }}
      - {{ .path | quote }}
{{- end }}
