{{- if .Values.httpRoute.enabled }}
{{- if not .Values.httpRoute.parentRefs }}
{{- fail "set httpRoute.parentRefs to the Gateway that serves the route" }}
{{- end }}
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
{{ include "hookwright.metadata" (dict "root" . "annotations" .Values.httpRoute.annotations) }}
spec:
  parentRefs:
    {{- toYaml .Values.httpRoute.parentRefs | nindent 4 }}
  hostnames:
    - {{ required "set httpRoute.host to the name at which providers reach Hookwright" .Values.httpRoute.host | quote }}
  rules:
    - backendRefs:
        - name: {{ include "hookwright.fullname" . }}
          port: {{ .Values.service.port }}
{{- end }}
