{{- define "hookwright.replicas" -}}
{{- if kindIs "invalid" .Values.replicas -}}
{{- ternary 1 2 (empty .Values.database.existingSecret) -}}
{{- else if and (gt (int .Values.replicas) 1) (not .Values.database.existingSecret) -}}
{{- fail "SQLite serves one replica: set database.existingSecret to a Secret with a PostgreSQL URL, or leave replicas unset" -}}
{{- else -}}
{{- int .Values.replicas -}}
{{- end -}}
{{- end -}}

{{- define "hookwright.publicUrl" -}}
{{- if .Values.publicUrl -}}
{{- .Values.publicUrl -}}
{{- else if .Values.ingress.enabled -}}
{{- ternary "http" "https" (empty .Values.ingress.tlsSecretName) }}://{{ .Values.ingress.host -}}
{{- else if .Values.httpRoute.enabled -}}
https://{{ .Values.httpRoute.host -}}
{{- else -}}
http://{{ include "hookwright.fullname" . }}.{{ .Release.Namespace }}.svc{{ if ne (int .Values.service.port) 80 }}:{{ .Values.service.port }}{{ end -}}
{{- end -}}
{{- end -}}

{{/* Empty when the server generates the key. */}}
{{- define "hookwright.apiKeySecret" -}}
{{- default .Values.database.existingSecret .Values.apiKey.existingSecret -}}
{{- end -}}
