# yaml-language-server: $schema=../../schemas/hookwright.schema.json
# Announces releases in Discord, and keeps one message up to date for each pull request.
# It needs a Secret `discord` with the key `botToken`. The bot needs View Channel and Manage Webhooks in the channel.
apiVersion: hookwright.dev/v1
kind: Webhook
metadata:
  name: widgets
spec:
  # With no credentialsRef this only receives: paste status.url and the generated secret into GitHub.
  github:
    repo: acme/widgets
---
apiVersion: hookwright.dev/v1
kind: Webhook
metadata:
  name: widgets-channel
spec:
  discord:
    channelId: "199737254929760256"
    name: Widgets
    credentialsRef: { name: discord }
---
apiVersion: hookwright.dev/v1
kind: Subscription
metadata:
  name: widgets-releases
spec:
  sources: [{ webhook: widgets }]
  events: [release.published]
  payload:
    template:
      content: "<@&199737254929760300> $(body.repository.name) $(body.release.tag_name) is out"
      # Only this role is pinged, whatever the release is called.
      allowed_mentions: { roles: ["199737254929760300"] }
      embeds:
        - title: $(body.release.name)
          url: $(body.release.html_url)
          description: $(body.release.body)
  destination:
    discord: { webhook: widgets-channel }
---
apiVersion: hookwright.dev/v1
kind: Subscription
metadata:
  name: widgets-pull-requests
spec:
  sources: [{ webhook: widgets }]
  events: [pull_request]
  destination:
    discord:
      webhook: widgets-channel
      messageKey: body.pull_request.id
      deleteWhen: body.pull_request.state == "closed" && !body.pull_request.merged
