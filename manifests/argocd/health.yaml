# Argo CD shows no health for a kind that it does not know. Merge this into its ConfigMap:
#   kubectl -n argocd patch configmap argocd-cm --patch-file manifests/argocd/health.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: argocd-cm
  namespace: argocd
  labels: { app.kubernetes.io/part-of: argocd }
data:
  resource.customizations.health.hookwright.dev_Webhook: &health |
    local status = obj.status or {}
    local current = {}
    for _, condition in ipairs(status.conditions or {}) do
      if condition.observedGeneration == obj.metadata.generation then
        current[condition.type] = condition
      end
    end
    if current.Stalled ~= nil and current.Stalled.status == "True" then
      return { status = "Degraded", message = current.Stalled.message }
    end
    if current.Ready == nil then
      return { status = "Progressing", message = "Waiting for Hookwright" }
    end
    if current.Ready.status ~= "True" then
      return { status = "Progressing", message = current.Ready.message }
    end
    if obj.spec ~= nil and obj.spec.suspend then
      return { status = "Suspended", message = current.Ready.message }
    end
    return { status = "Healthy", message = current.Ready.message }
  resource.customizations.health.hookwright.dev_Subscription: *health
  resource.customizations.health.hookwright.dev_CaptureToken: *health
