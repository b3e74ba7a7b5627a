{{- if not .Values.database.existingSecret }}
# A StatefulSet never starts a pod before the last one is gone. A Deployment does after an eviction, even with Recreate.
apiVersion: apps/v1
kind: StatefulSet
{{ include "hookwright.metadata" (dict "root" .) }}
spec:
  replicas: {{ include "hookwright.replicas" . }}
  serviceName: {{ include "hookwright.fullname" . }}-admin
  # So that an upgrade also replaces a pod that never became ready.
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      {{- include "hookwright.selectorLabels" . | nindent 6 }}
  template:
    {{- include "hookwright.pod" . | nindent 4 }}
{{- end }}
