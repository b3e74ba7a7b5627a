{{- if .Values.ingress.enabled }}
{{- $host := required "set ingress.host to the name at which providers reach Hookwright" .Values.ingress.host }}
apiVersion: networking.k8s.io/v1
kind: Ingress
{{ include "hookwright.metadata" (dict "root" . "annotations" .Values.ingress.annotations) }}
spec:
  {{- with .Values.ingress.className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  {{- with .Values.ingress.tlsSecretName }}
  tls:
    - hosts: [{{ quote $host }}]
      secretName: {{ quote . }}
  {{- end }}
  rules:
    - host: {{ quote $host }}
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: {{ include "hookwright.fullname" . }}
                port: {name: http}
{{- end }}
