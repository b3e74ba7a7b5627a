# yaml-language-server: $schema=../../schemas/hookwright.schema.json
#
# Needs the Secret `github`, with `token`, or `appId` and `privateKey`. It must have the "Webhooks" permission (write)
# on the organization and on the repository. A classic token needs the scopes admin:org_hook and admin:repo_hook.

# An organization's hook, created and received by Hookwright.
apiVersion: hookwright.dev/v1
kind: Webhook
metadata:
  name: acme-events
spec:
  github:
    org: acme
    events: [push, pull_request, release]
    credentialsRef: { name: github }
---
# Pushes to the default branch go to a receiver that was written for GitHub.
apiVersion: hookwright.dev/v1
kind: Subscription
metadata:
  name: deploy-on-push
spec:
  sources: [{ webhook: acme-events }]
  events: [push]
  filter: body.ref == "refs/heads/" + body.repository.default_branch
  destination:
    http:
      url: https://deploy.example.com/github
      signing: { style: github }
---
# A repository's hook that points elsewhere. Hookwright keeps it as declared, and has GitHub redeliver what fails.
apiVersion: hookwright.dev/v1
kind: Webhook
metadata:
  name: widgets-ci
spec:
  github:
    repo: acme/widgets
    url: https://ci.example.com/github-webhook/
    events: [push, pull_request]
    credentialsRef: { name: github }
  secretRef: { name: ci, key: webhook-secret }
