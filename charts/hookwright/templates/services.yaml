apiVersion: v1
kind: Service
{{ include "hookwright.metadata" (dict "root" . "annotations" .Values.service.annotations) }}
spec:
  type: {{ .Values.service.type }}
  ports:
    - {name: http, port: {{ .Values.service.port }}, targetPort: public}
  selector:
    {{- include "hookwright.selectorLabels" . | nindent 4 }}
---
# Apart from the public one, so that no Service type can expose the console, the API or the metrics.
apiVersion: v1
kind: Service
{{ include "hookwright.metadata" (dict "root" . "suffix" "-admin" "labels" (dict "app.kubernetes.io/component" "admin")) }}
spec:
  ports:
    - {name: admin, port: 8081, targetPort: admin}
  selector:
    {{- include "hookwright.selectorLabels" . | nindent 4 }}
{{- if .Values.email.domain }}
---
apiVersion: v1
kind: Service
{{ include "hookwright.metadata" (dict "root" . "suffix" "-smtp" "annotations" .Values.email.service.annotations) }}
spec:
  type: {{ .Values.email.service.type }}
  ports:
    - {name: smtp, port: {{ .Values.email.service.port }}, targetPort: smtp}
  selector:
    {{- include "hookwright.selectorLabels" . | nindent 4 }}
{{- end }}
