apiVersion: v1
kind: Namespace
metadata:
  name: hookwright
  labels:
    pod-security.kubernetes.io/enforce: restricted
