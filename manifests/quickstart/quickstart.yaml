# yaml-language-server: $schema=../../schemas/hookwright.schema.json

# Receives events signed with Standard Webhooks. Its secret is generated: `hookwright secret webhook demo` prints it.
apiVersion: hookwright.dev/v1
kind: Webhook
metadata:
  name: demo
spec:
  generic: {}
---
# Edit this while the server runs: changes apply when you save.
apiVersion: hookwright.dev/v1
kind: Subscription
metadata:
  name: forward
spec:
  sources:
    - webhook: demo
  payload:
    template:
      text: "Got $(event.type) from $(event.source)"
      original: $(body)
  destination:
    captureToken:
      name: debug
---
# A request bin, so that the event has somewhere to arrive.
apiVersion: hookwright.dev/v1
kind: CaptureToken
metadata:
  name: debug
spec:
  alias: debug
