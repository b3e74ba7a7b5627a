# yaml-language-server: $schema=../../schemas/hookwright.schema.json
# A sender that signs with an HMAC of its own. Give it status.url and the output of `hookwright secret webhook/shop`.
apiVersion: hookwright.dev/v1
kind: Webhook
metadata:
  name: shop
spec:
  generic:
    verify: hmac
    header: X-Shop-Signature
    encoding: base64
    eventId: body.data.id
---
apiVersion: hookwright.dev/v1
kind: Subscription
metadata:
  name: large-orders
spec:
  sources:
    - webhook: shop
  events: [order]
  filter: body.data.total >= 50
  orderBy: body.data.customer
  payload:
    template:
      order: $(body.data.id)
      summary: $(body.data.total) $(body.data.currency) from $(body.data.customer)
  destination:
    http:
      url: https://billing.example.com/orders
      headers:
        X-Customer: $(body.data.customer)
