# Applies your Webhooks and Subscriptions. With `wait`, it is Ready once they are, and fails as soon as one is Stalled.
apiVersion: kustomize.toolkit.fluxcd.io/v1
kind: Kustomization
metadata: { name: webhooks, namespace: flux-system }
spec:
  interval: 10m
  sourceRef: { kind: GitRepository, name: flux-system }
  path: ./webhooks
  targetNamespace: default
  # The Kustomization that holds the HelmRelease, so that the CRDs come first.
  dependsOn: [{ name: infrastructure }]
  # A Webhook that leaves Git is deleted, and its remote hook with it.
  prune: true
  wait: true
  timeout: 3m
