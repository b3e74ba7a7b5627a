{{- define "hookwright.name" -}}
{{- default .Chart.Name .Values.nameOverride | trunc 63 | trimSuffix "-" -}}
{{- end -}}

{{/* At most 52 characters: a StatefulSet adds 11 to its name for a label. A release's name may have dots, and a Service's not. */}}
{{- define "hookwright.fullname" -}}
{{- $name := include "hookwright.name" . -}}
{{- $derived := ternary .Release.Name (printf "%s-%s" .Release.Name $name) (contains $name .Release.Name) -}}
{{- default $derived .Values.fullnameOverride | replace "." "-" | trunc 52 | trimAll "-" -}}
{{- end -}}

{{- define "hookwright.serviceAccountName" -}}
{{- if .Values.serviceAccount.create -}}
{{- default (include "hookwright.fullname" .) .Values.serviceAccount.name -}}
{{- else -}}
{{- required "set serviceAccount.name when serviceAccount.create is false" .Values.serviceAccount.name -}}
{{- end -}}
{{- end -}}

{{- define "hookwright.selectorLabels" -}}
app.kubernetes.io/name: {{ include "hookwright.name" . | quote }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "hookwright.labels" -}}
{{ include "hookwright.selectorLabels" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
{{- end -}}

{{/* Takes a dict of `root` and, optionally, `suffix`, `labels` and `annotations`. */}}
{{- define "hookwright.metadata" -}}
metadata:
  name: {{ include "hookwright.fullname" .root }}{{ .suffix }}
  namespace: {{ .root.Release.Namespace | quote }}
  labels:
    {{- include "hookwright.labels" .root | nindent 4 }}
    {{- with .labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
  {{- with .annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end -}}
