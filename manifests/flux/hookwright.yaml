# Installs the chart from your copy of this repository.
apiVersion: source.toolkit.fluxcd.io/v1
kind: GitRepository
metadata: { name: hookwright, namespace: flux-system }
spec:
  url: https://git.example.com/acme/hookwright
  ref: { branch: main }
  interval: 1h
---
apiVersion: helm.toolkit.fluxcd.io/v2
kind: HelmRelease
metadata: { name: hookwright, namespace: flux-system }
spec:
  interval: 1h
  releaseName: hookwright
  targetNamespace: hookwright
  install: { createNamespace: true }
  chart:
    spec:
      chart: charts/hookwright
      reconcileStrategy: Revision
      sourceRef: { kind: GitRepository, name: hookwright }
  values:
    image: { repository: registry.example.com/hookwright }
    ingress: { enabled: true, host: hooks.example.com, tlsSecretName: hooks-tls }
