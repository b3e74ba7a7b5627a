# yaml-language-server: $schema=../../schemas/hookwright.schema.json
# A bin that answers like a payment provider's callback, and a second that collects only the large orders.
apiVersion: hookwright.dev/v1
kind: CaptureToken
metadata:
  name: orders
spec:
  alias: orders
  response:
    status: 202
    content: '{"received": true}'
    contentType: application/json
  cors: true
  requestLimit: 1000
  expireAfter: 7d
---
apiVersion: hookwright.dev/v1
kind: CaptureToken
metadata:
  name: large-orders
spec:
  alias: large-orders
  cloneFrom: orders
---
apiVersion: hookwright.dev/v1
kind: Subscription
metadata:
  name: large-orders
spec:
  sources:
    - captureToken: orders
  events: [request]
  filter: body.total >= 1000
  payload:
    template:
      order: $(body.id)
      total: $(body.total)
  destination:
    captureToken:
      name: large-orders
