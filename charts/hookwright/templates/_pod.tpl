{{- define "hookwright.pod" -}}
{{- $sqlite := empty .Values.database.existingSecret -}}
metadata:
  labels:
    {{- include "hookwright.labels" . | nindent 4 }}
    {{- with .Values.podLabels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
  {{- with .Values.podAnnotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  serviceAccountName: {{ include "hookwright.serviceAccountName" . }}
  automountServiceAccountToken: true
  # A Service named hookwright would otherwise set HOOKWRIGHT_PORT, which is a flag.
  enableServiceLinks: false
  terminationGracePeriodSeconds: {{ add .Values.shutdown.delaySeconds .Values.shutdown.graceSeconds 10 }}
  securityContext:
    {{- toYaml .Values.podSecurityContext | nindent 4 }}
  {{- with .Values.image.pullSecrets }}
  imagePullSecrets:
    {{- toYaml . | nindent 4 }}
  {{- end }}
  {{- range $field := list "priorityClassName" "nodeSelector" "tolerations" "affinity" "topologySpreadConstraints" }}
  {{- if index $.Values $field }}
  {{- pick $.Values $field | toYaml | nindent 2 }}
  {{- end }}
  {{- end }}
  {{- if not (or $sqlite .Values.topologySpreadConstraints) }}
  topologySpreadConstraints:
    - maxSkew: 1
      topologyKey: kubernetes.io/hostname
      whenUnsatisfiable: ScheduleAnyway
      labelSelector:
        matchLabels:
          {{- include "hookwright.selectorLabels" . | nindent 10 }}
  {{- end }}
  containers:
    - name: hookwright
      {{- with .Values.image }}
      image: "{{ .repository }}{{ if .digest }}@{{ .digest }}{{ else }}:{{ default $.Chart.AppVersion .tag }}{{ end }}"
      imagePullPolicy: {{ .pullPolicy }}
      {{- end }}
      args:
        - run
        - --kubernetes
        - --host=0.0.0.0
        - --port=8080
        - --admin-port=8081
        - {{ printf "--public-url=%s" (include "hookwright.publicUrl" .) | quote }}
        - --retention={{ .Values.retention }}
        - --log-level={{ .Values.logLevel }}
        - --log-format=json
        - --shutdown-delay={{ .Values.shutdown.delaySeconds }}s
        - --shutdown-grace={{ .Values.shutdown.graceSeconds }}s
        {{- with .Values.watchNamespaces }}
        - --namespace={{ join "," . }}
        {{- end }}
        {{- with .Values.allowEgress }}
        - {{ printf "--allow-egress=%s" (join "," .) | quote }}
        {{- end }}
        {{- if .Values.anonymousTokens }}
        - --anonymous-tokens
        {{- end }}
        {{- with .Values.email.domain }}
        - --smtp-port=2525
        - --email-domain={{ . }}
        {{- end }}
        {{- range .Values.extraArgs }}
        - {{ quote . }}
        {{- end }}
      env:
        {{- if $sqlite }}
        # In the environment, so that `kubectl exec ... hookwright get` finds the server and its key.
        - name: HOOKWRIGHT_DATA_DIR
          value: /data/hookwright
        {{- else }}
        - name: HOOKWRIGHT_DATABASE_URL
          valueFrom:
            secretKeyRef:
              name: {{ .Values.database.existingSecret | quote }}
              key: {{ .Values.database.key | quote }}
        {{- end }}
        {{- with include "hookwright.apiKeySecret" . }}
        - name: HOOKWRIGHT_API_KEY
          valueFrom:
            secretKeyRef:
              name: {{ quote . }}
              key: {{ $.Values.apiKey.key | quote }}
        {{- end }}
        {{- with .Values.extraEnv }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      ports:
        - {name: public, containerPort: 8080}
        - {name: admin, containerPort: 8081}
        {{- if .Values.email.domain }}
        - {name: smtp, containerPort: 2525}
        {{- end }}
      startupProbe:
        httpGet: {path: /healthz, port: admin}
        periodSeconds: 2
        timeoutSeconds: 2
        failureThreshold: 150
      livenessProbe:
        httpGet: {path: /healthz, port: admin}
        periodSeconds: 10
        timeoutSeconds: 5
        failureThreshold: 6
      readinessProbe:
        httpGet: {path: /readyz, port: admin}
        periodSeconds: 5
        timeoutSeconds: 5
        failureThreshold: 3
      resources:
        {{- toYaml .Values.resources | nindent 8 }}
      securityContext:
        {{- toYaml .Values.securityContext | nindent 8 }}
      volumeMounts:
        - {name: tmp, mountPath: /tmp}
        {{- if $sqlite }}
        - {name: data, mountPath: /data}
        {{- end }}
        {{- with .Values.extraVolumeMounts }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
  volumes:
    # SQLite sorts large results in temporary files, and the root is read-only.
    - name: tmp
      emptyDir: {}
    {{- if $sqlite }}
    - name: data
      persistentVolumeClaim:
        claimName: {{ default (include "hookwright.fullname" .) .Values.persistence.existingClaim | quote }}
    {{- end }}
    {{- with .Values.extraVolumes }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
{{- end -}}
