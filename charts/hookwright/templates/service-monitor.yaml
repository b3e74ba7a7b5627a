{{- with .Values.monitoring.serviceMonitor }}
{{- if .enabled }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
{{ include "hookwright.metadata" (dict "root" $ "labels" .labels) }}
spec:
  selector:
    matchLabels:
      {{- include "hookwright.selectorLabels" $ | nindent 6 }}
      app.kubernetes.io/component: admin
  endpoints:
    - port: admin
      path: /metrics
      interval: {{ .interval }}
      # Keeps `namespace` as the resource's, where Prometheus would put the pod's.
      honorLabels: true
      # The alert rules select by this, so that two releases do not mix.
      relabelings:
        - {action: replace, targetLabel: job, replacement: {{ printf "%s/%s" $.Release.Namespace (include "hookwright.fullname" $) | quote }}}
{{- end }}
{{- end }}
