image:
  # No image is published: build one from the Dockerfile, push it, and name it here.
  repository: hookwright
  # The chart's appVersion if empty.
  tag: ""
  # Takes the place of the tag, as sha256:...
  digest: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

# The address at which providers reach the public port. If empty: the Ingress's or HTTPRoute's host, else the Service.
publicUrl: ""
# The namespaces to watch, each with a Role of its own. If empty: all, with a ClusterRole.
watchNamespaces: []
# Private ranges that outgoing requests may reach, as CIDRs. A `service` destination needs no entry.
allowEgress: []
# How long events and finished deliveries are kept.
retention: 7d
logLevel: info
# Lets anyone create a request bin through the Webhook.site API.
anonymousTokens: false

email:
  # Captures email for <uuid or alias>@<domain>, through a Service of its own. Off if empty.
  domain: ""
  service:
    type: LoadBalancer
    port: 25
    annotations: {}

apiKey:
  # A Secret that holds the API key. The chart makes up no key, so that every render is the same.
  # If empty, with SQLite: the server generates one and keeps it on the volume.
  # If empty, with PostgreSQL: the key is read from database.existingSecret.
  existingSecret: ""
  key: apiKey

database:
  # A Secret that holds a postgres:// URL. If empty: SQLite on a volume, and one replica.
  existingSecret: ""
  key: url

# If null: 1 with SQLite, 2 with PostgreSQL.
replicas: null

# The volume for SQLite.
persistence:
  existingClaim: ""
  # The cluster's default if empty.
  storageClass: ""
  size: 10Gi
  # Leaves the claim in place on uninstall.
  keep: true

crds:
  enabled: true
  # Leaves the CRDs in place on uninstall. Deleting a CRD deletes every resource of its kind.
  keep: true

rbac:
  create: true
  # Adds the three kinds to the built-in view, edit and admin roles. Only when all namespaces are watched.
  aggregate: true

serviceAccount:
  create: true
  name: ""
  annotations: {}

# For the public port. The admin port has a ClusterIP Service of its own, <name>-admin.
service:
  type: ClusterIP
  port: 80
  annotations: {}

ingress:
  enabled: false
  className: ""
  host: ""
  # The certificate for the host. Without one, publicUrl defaults to http://.
  tlsSecretName: ""
  annotations: {}

httpRoute:
  enabled: false
  host: ""
  parentRefs: []
  annotations: {}

networkPolicy:
  enabled: false
  # Peers that may reach the public and SMTP ports. If empty: anyone.
  publicFrom: []
  # Peers that may reach the admin port, such as Prometheus. If empty: only `kubectl port-forward`.
  adminFrom: []
  # Egress rules, which must allow DNS, the API server and the database. If empty: egress is not restricted.
  egress: []

monitoring:
  serviceMonitor:
    enabled: false
    interval: 30s
    labels: {}
  prometheusRule:
    enabled: false
    labels: {}
    # HookwrightBacklogOld fires when a pending delivery is older than this.
    backlogAgeSeconds: 3600
  dashboard:
    enabled: false
    # What Grafana's sidecar looks for.
    labels:
      grafana_dashboard: "1"

# With more than one replica.
podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

shutdown:
  # Keeps serving this long after SIGTERM, while load balancers drop the pod.
  delaySeconds: 5
  # Then waits this long for requests in flight.
  graceSeconds: 20

resources:
  requests:
    cpu: 100m
    memory: 256Mi
  limits:
    memory: 1Gi

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile:
    type: RuntimeDefault

securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]

nameOverride: ""
fullnameOverride: ""
extraArgs: []
extraEnv: []
extraVolumes: []
extraVolumeMounts: []
podAnnotations: {}
podLabels: {}
priorityClassName: ""
nodeSelector: {}
tolerations: []
affinity: {}
# If empty, with PostgreSQL: replicas are spread over nodes where that is possible.
topologySpreadConstraints: []
