{{- if .Values.database.existingSecret }}
apiVersion: apps/v1
kind: Deployment
{{ include "hookwright.metadata" (dict "root" .) }}
spec:
  replicas: {{ include "hookwright.replicas" . }}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels:
      {{- include "hookwright.selectorLabels" . | nindent 6 }}
  template:
    {{- include "hookwright.pod" . | nindent 4 }}
{{- end }}
