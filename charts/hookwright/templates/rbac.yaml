{{- if .Values.rbac.create }}
{{- /* With the namespace in it, so that releases of one name in two namespaces do not collide. */}}
{{- $name := printf "%s:%s" (include "hookwright.fullname" .) .Release.Namespace }}
{{- range $namespace := default (list "") .Values.watchNamespaces }}
{{- $role := ternary "ClusterRole" "Role" (empty $namespace) }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $role }}
metadata:
  name: {{ $name }}
  {{- with $namespace }}
  namespace: {{ quote . }}
  {{- end }}
  labels:
    {{- include "hookwright.labels" $ | nindent 4 }}
rules:
  - apiGroups: [hookwright.dev]
    resources: [webhooks, subscriptions, capturetokens]
    verbs: [get, list, watch]
  # For the finalizer.
  - apiGroups: [hookwright.dev]
    resources: [webhooks]
    verbs: [patch]
  - apiGroups: [hookwright.dev]
    resources: [webhooks/status, subscriptions/status, capturetokens/status]
    verbs: [patch]
  # Reads those that resources name, and writes those that it generates.
  - apiGroups: [""]
    resources: [secrets]
    verbs: [get, list, watch, create, patch]
  - apiGroups: [""]
    resources: [events]
    verbs: [create, patch]
  {{- with $namespace }}
  # To see the namespace's deletion begin, and clear finalizers before this Role goes with it.
  - apiGroups: [""]
    resources: [namespaces]
    resourceNames: [{{ quote . }}]
    verbs: [get]
  {{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $role }}Binding
metadata:
  name: {{ $name }}
  {{- with $namespace }}
  namespace: {{ quote . }}
  {{- end }}
  labels:
    {{- include "hookwright.labels" $ | nindent 4 }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: {{ $role }}
  name: {{ $name }}
subjects:
  - kind: ServiceAccount
    name: {{ include "hookwright.serviceAccountName" $ }}
    namespace: {{ $.Release.Namespace | quote }}
{{- end }}
{{- if and .Values.rbac.aggregate (not .Values.watchNamespaces) }}
{{- range $role, $verbs := dict "view" "get, list, watch" "edit" "create, update, patch, delete, deletecollection" }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ $name }}:{{ $role }}
  labels:
    {{- include "hookwright.labels" $ | nindent 4 }}
    rbac.authorization.k8s.io/aggregate-to-{{ $role }}: "true"
rules:
  - apiGroups: [hookwright.dev]
    resources: [webhooks, subscriptions, capturetokens]
    verbs: [{{ $verbs }}]
{{- end }}
{{- end }}
{{- end }}
