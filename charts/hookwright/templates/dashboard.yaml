{{- if .Values.monitoring.dashboard.enabled }}
apiVersion: v1
kind: ConfigMap
{{ include "hookwright.metadata" (dict "root" . "suffix" "-dashboard" "labels" .Values.monitoring.dashboard.labels) }}
data:
  hookwright.json: |
    {{- .Files.Get "files/dashboard.json" | nindent 4 }}
{{- end }}
