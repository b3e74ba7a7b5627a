# The chart with its default values. To renew it: npm run test:cluster -- chart --update
---
# Source: hookwright/templates/service-account.yaml
apiVersion: v1
kind: ServiceAccount
metadata:
  name: hookwright
  namespace: "hookwright"
  labels:
    app.kubernetes.io/name: "hookwright"
    app.kubernetes.io/instance: "hookwright"
    app.kubernetes.io/version: "0.1.0"

---
# Source: hookwright/templates/volume-claim.yaml
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: hookwright
  namespace: "hookwright"
  labels:
    app.kubernetes.io/name: "hookwright"
    app.kubernetes.io/instance: "hookwright"
    app.kubernetes.io/version: "0.1.0"
  annotations:
    helm.sh/resource-policy: keep
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: "10Gi"

---
# Source: hookwright/templates/rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: hookwright:hookwright
  labels:
    app.kubernetes.io/name: "hookwright"
    app.kubernetes.io/instance: "hookwright"
    app.kubernetes.io/version: "0.1.0"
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

---
# Source: hookwright/templates/rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: hookwright:hookwright:edit
  labels:
    app.kubernetes.io/name: "hookwright"
    app.kubernetes.io/instance: "hookwright"
    app.kubernetes.io/version: "0.1.0"
    rbac.authorization.k8s.io/aggregate-to-edit: "true"
rules:
  - apiGroups: [hookwright.dev]
    resources: [webhooks, subscriptions, capturetokens]
    verbs: [create, update, patch, delete, deletecollection]

---
# Source: hookwright/templates/rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: hookwright:hookwright:view
  labels:
    app.kubernetes.io/name: "hookwright"
    app.kubernetes.io/instance: "hookwright"
    app.kubernetes.io/version: "0.1.0"
    rbac.authorization.k8s.io/aggregate-to-view: "true"
rules:
  - apiGroups: [hookwright.dev]
    resources: [webhooks, subscriptions, capturetokens]
    verbs: [get, list, watch]

---
# Source: hookwright/templates/rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: hookwright:hookwright
  labels:
    app.kubernetes.io/name: "hookwright"
    app.kubernetes.io/instance: "hookwright"
    app.kubernetes.io/version: "0.1.0"
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: hookwright:hookwright
subjects:
  - kind: ServiceAccount
    name: hookwright
    namespace: "hookwright"

---
# Source: hookwright/templates/services.yaml
apiVersion: v1
kind: Service
metadata:
  name: hookwright
  namespace: "hookwright"
  labels:
    app.kubernetes.io/name: "hookwright"
    app.kubernetes.io/instance: "hookwright"
    app.kubernetes.io/version: "0.1.0"
spec:
  type: ClusterIP
  ports:
    - {name: http, port: 80, targetPort: public}
  selector:
    app.kubernetes.io/name: "hookwright"
    app.kubernetes.io/instance: "hookwright"

---
# Source: hookwright/templates/services.yaml
# Apart from the public one, so that no Service type can expose the console, the API or the metrics.
apiVersion: v1
kind: Service
metadata:
  name: hookwright-admin
  namespace: "hookwright"
  labels:
    app.kubernetes.io/name: "hookwright"
    app.kubernetes.io/instance: "hookwright"
    app.kubernetes.io/version: "0.1.0"
    app.kubernetes.io/component: admin
spec:
  ports:
    - {name: admin, port: 8081, targetPort: admin}
  selector:
    app.kubernetes.io/name: "hookwright"
    app.kubernetes.io/instance: "hookwright"

---
# Source: hookwright/templates/statefulset.yaml
# A StatefulSet never starts a pod before the last one is gone. A Deployment does after an eviction, even with Recreate.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: hookwright
  namespace: "hookwright"
  labels:
    app.kubernetes.io/name: "hookwright"
    app.kubernetes.io/instance: "hookwright"
    app.kubernetes.io/version: "0.1.0"
spec:
  replicas: 1
  serviceName: hookwright-admin
  # So that an upgrade also replaces a pod that never became ready.
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      app.kubernetes.io/name: "hookwright"
      app.kubernetes.io/instance: "hookwright"
  template:
    metadata:
      labels:
        app.kubernetes.io/name: "hookwright"
        app.kubernetes.io/instance: "hookwright"
        app.kubernetes.io/version: "0.1.0"
    spec:
      serviceAccountName: hookwright
      automountServiceAccountToken: true
      # A Service named hookwright would otherwise set HOOKWRIGHT_PORT, which is a flag.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 35
      securityContext:
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        runAsGroup: 1000
        runAsNonRoot: true
        runAsUser: 1000
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: hookwright
          image: "hookwright:0.1.0"
          imagePullPolicy: IfNotPresent
          args:
            - run
            - --kubernetes
            - --host=0.0.0.0
            - --port=8080
            - --admin-port=8081
            - "--public-url=http://hookwright.hookwright.svc"
            - --retention=7d
            - --log-level=info
            - --log-format=json
            - --shutdown-delay=5s
            - --shutdown-grace=20s
          env:
            # In the environment, so that `kubectl exec ... hookwright get` finds the server and its key.
            - name: HOOKWRIGHT_DATA_DIR
              value: /data/hookwright
          ports:
            - {name: public, containerPort: 8080}
            - {name: admin, containerPort: 8081}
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
            limits:
              memory: 1Gi
            requests:
              cpu: 100m
              memory: 256Mi
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
              - ALL
            readOnlyRootFilesystem: true
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: data, mountPath: /data}
      volumes:
        # SQLite sorts large results in temporary files, and the root is read-only.
        - name: tmp
          emptyDir: {}
        - name: data
          persistentVolumeClaim:
            claimName: "hookwright"
