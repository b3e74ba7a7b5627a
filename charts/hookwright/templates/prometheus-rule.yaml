{{- with .Values.monitoring.prometheusRule }}
{{- if .enabled }}
{{- $job := printf "job=\"%s/%s\"" $.Release.Namespace (include "hookwright.fullname" $) }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
{{ include "hookwright.metadata" (dict "root" $ "labels" .labels) }}
spec:
  {{- $.Files.Get "files/alerts.yaml" | replace "$JOB" $job | replace "$BACKLOG_AGE" (int .backlogAgeSeconds | toString) | nindent 2 }}
{{- end }}
{{- end }}
