# yaml-language-server: $schema=../../schemas/hookwright.schema.json

# Needs a Secret "zammad" with `baseUrl` and `token`: a token with admin.webhook and admin.trigger.
apiVersion: hookwright.dev/v1
kind: Webhook
metadata:
  name: helpdesk
spec:
  zammad:
    name: Hookwright
    triggers:
      - name: New tickets to Hookwright
        condition:
          ticket.action: { operator: is, value: create }
    credentialsRef: { name: zammad }
---
# Needs a Secret "teams" with `url`: a Teams workflow's webhook.
apiVersion: hookwright.dev/v1
kind: Subscription
metadata:
  name: new-tickets
spec:
  sources:
    - webhook: helpdesk
  filter: event.trigger == "New tickets to Hookwright"
  payload:
    preset: teams
  destination:
    http:
      urlRef: { name: teams, key: url }
      signing: { style: none }
---
# Passes tickets on as Zammad would, in order, without the user attributes that Zammad itself leaves out.
apiVersion: hookwright.dev/v1
kind: Subscription
metadata:
  name: ticket-archive
spec:
  sources:
    - webhook: helpdesk
  orderBy: body.ticket.id
  payload:
    omit:
      - "**.last_login"
      - "**.login_failed"
      - "**.password"
      - "**.preferences"
      - "**.group_ids"
      - "**.groups"
      - "**.authorization_ids"
      - "**.authorizations"
  destination:
    http:
      url: https://archive.example.com/zammad
      signing: { style: zammad }
