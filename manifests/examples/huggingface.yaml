# yaml-language-server: $schema=../../schemas/hookwright.schema.json

# Needs a Secret "huggingface" with `token`: a fine-grained token that may read and write the user's webhooks.
apiVersion: hookwright.dev/v1
kind: Webhook
metadata:
  name: hub
spec:
  huggingface:
    watched:
      - { type: org, name: acme }
    domains: [repo, discussion]
    credentialsRef: { name: huggingface }
---
# Needs a Secret "slack" with `url`: a Slack incoming webhook.
apiVersion: hookwright.dev/v1
kind: Subscription
metadata:
  name: hub-discussions
spec:
  sources:
    - webhook: hub
  events: [discussion]
  payload:
    preset: slack
  destination:
    http:
      urlRef: { name: slack, key: url }
      signing: { style: none }
---
# A receiver that was written for the Hub works unchanged, at the Hub's own pace.
apiVersion: hookwright.dev/v1
kind: Subscription
metadata:
  name: hub-retrain
spec:
  sources:
    - webhook: hub
  events: [repo.content]
  filter: body.repo.type == "dataset"
  rateLimit: { count: 1000, per: 24h }
  destination:
    http:
      url: https://retrain.example.com/webhook
      signing: { style: huggingface }
