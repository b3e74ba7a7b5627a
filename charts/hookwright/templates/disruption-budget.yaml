{{- if and .Values.podDisruptionBudget.enabled (gt (int (include "hookwright.replicas" .)) 1) }}
apiVersion: policy/v1
kind: PodDisruptionBudget
{{ include "hookwright.metadata" (dict "root" .) }}
spec:
  maxUnavailable: {{ .Values.podDisruptionBudget.maxUnavailable }}
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "hookwright.selectorLabels" . | nindent 6 }}
{{- end }}
