{{- if not (or .Values.database.existingSecret .Values.persistence.existingClaim) }}
{{- $annotations := ternary (dict "helm.sh/resource-policy" "keep") dict .Values.persistence.keep }}
apiVersion: v1
kind: PersistentVolumeClaim
{{ include "hookwright.metadata" (dict "root" . "annotations" $annotations) }}
spec:
  accessModes: [ReadWriteOnce]
  {{- with .Values.persistence.storageClass }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests:
      storage: {{ .Values.persistence.size | quote }}
{{- end }}
