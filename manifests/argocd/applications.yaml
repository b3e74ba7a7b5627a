# Installs the chart from your copy of this repository.
apiVersion: argoproj.io/v1alpha1
kind: Application
metadata: { name: hookwright, namespace: argocd }
spec:
  project: default
  source:
    repoURL: https://git.example.com/acme/hookwright
    targetRevision: main
    path: charts/hookwright
    helm:
      valuesObject:
        image: { repository: registry.example.com/hookwright }
        ingress: { enabled: true, host: hooks.example.com, tlsSecretName: hooks-tls }
  destination: { server: https://kubernetes.default.svc, namespace: hookwright }
  syncPolicy:
    automated: { prune: true, selfHeal: true }
    syncOptions: [CreateNamespace=true]
---
# Applies your Webhooks and Subscriptions. One that leaves Git is deleted, and its remote hook with it.
apiVersion: argoproj.io/v1alpha1
kind: Application
metadata: { name: webhooks, namespace: argocd }
spec:
  project: default
  source:
    repoURL: https://git.example.com/acme/config
    targetRevision: main
    path: webhooks
  destination: { server: https://kubernetes.default.svc, namespace: default }
  syncPolicy:
    automated: { prune: true, selfHeal: true }
    # Until the first Application has installed the CRDs.
    retry: { limit: 5 }
