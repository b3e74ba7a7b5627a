# Generated from src/resources by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: webhooks.hookwright.dev
spec:
  group: hookwright.dev
  scope: Namespaced
  names:
    kind: Webhook
    listKind: WebhookList
    plural: webhooks
    singular: webhook
    shortNames:
      - wh
    categories:
      - hookwright
  versions:
    - name: v1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Provider
          type: string
          jsonPath: .status.provider
        - name: URL
          type: string
          jsonPath: .status.url
        - name: External-ID
          type: string
          jsonPath: .status.externalId
          priority: 1
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
      schema:
        openAPIV3Schema:
          type: object
          description: A hook that exists at a provider.
          required:
            - spec
          properties:
            apiVersion:
              type: string
              description: "`hookwright.dev/v1`."
            kind:
              type: string
              description: "`Webhook`."
            metadata:
              type: object
            spec:
              type: object
              properties:
                github:
                  type: object
                  properties:
                    org:
                      type: string
                      description: The organization.
                      minLength: 1
                      maxLength: 100
                      pattern: ^[A-Za-z0-9][A-Za-z0-9_-]*$
                    repo:
                      type: string
                      description: The repository, as `owner/name`.
                      minLength: 1
                      maxLength: 200
                      pattern: ^[A-Za-z0-9][A-Za-z0-9_-]*/[A-Za-z0-9._-]*[A-Za-z0-9_-][A-Za-z0-9._-]*$
                    events:
                      type: array
                      items:
                        type: string
                        description: An event name.
                        minLength: 1
                        maxLength: 64
                        pattern: ^([a-z0-9_]+|\*)$
                      description: The events that GitHub sends, or `["*"]` for all.
                      minItems: 1
                      maxItems: 128
                      default:
                        - push
                    active:
                      type: boolean
                      description: Whether GitHub sends events.
                      default: true
                    contentType:
                      type: string
                      description: How GitHub encodes the payload.
                      enum:
                        - json
                        - form
                      maxLength: 4
                      default: json
                    insecureSSL:
                      type: boolean
                      description: Lets GitHub skip checking the receiver's certificate.
                      default: false
                    basicAuthRef:
                      type: object
                      required:
                        - name
                      properties:
                        name:
                          type: string
                          description: The name of a Secret in this namespace.
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      description: A Secret with `username` and `password`, which GitHub sends as basic auth.
                    url:
                      type: string
                      description: Points the hook elsewhere. Hookwright then manages it and receives nothing.
                      minLength: 1
                      maxLength: 2000
                      pattern: ^https?://[^ \t\r\n/?#]+[^ \t\r\n]*$
                    recoverMissed:
                      type: boolean
                      description: Asks GitHub to redeliver what failed to arrive.
                      default: true
                    credentialsRef:
                      type: object
                      required:
                        - name
                      properties:
                        name:
                          type: string
                          description: The name of a Secret in this namespace.
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      description: A Secret with `token`, or `appId`, `privateKey` and optionally `installationId`; `baseUrl` for Enterprise. Without it Hookwright only receives.
                  description: A hook of a GitHub organization or repository.
                  x-kubernetes-validations:
                    - rule: "(has(self.org) ? 1 : 0) + (has(self.repo) ? 1 : 0) == 1"
                      message: set exactly one of org, repo
                    - rule: "!has(self.url) || has(self.credentialsRef)"
                      message: url needs credentialsRef
                discord:
                  type: object
                  required:
                    - credentialsRef
                  properties:
                    channelId:
                      type: string
                      description: The channel's id, in quotes. Needed with a bot token.
                      minLength: 1
                      maxLength: 20
                      pattern: ^[0-9]{17,20}$
                    name:
                      type: string
                      description: The name that messages are posted under. With a bot token it defaults to the resource's name.
                      minLength: 1
                      maxLength: 80
                      x-kubernetes-validations:
                        - rule: "!self.matches('(?i)clyde|discord')"
                          message: 'Discord refuses a name that contains "clyde" or "discord": choose another'
                    avatar:
                      type: string
                      description: The avatar, as a data URI of a PNG, JPEG or GIF.
                      minLength: 1
                      maxLength: 262144
                      pattern: ^data:image/(png|jpeg|gif);base64,[A-Za-z0-9+/]+={0,2}$
                    credentialsRef:
                      type: object
                      required:
                        - name
                      properties:
                        name:
                          type: string
                          description: The name of a Secret in this namespace.
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      description: A Secret with `botToken`, or with the `url` of an existing webhook; optionally `baseUrl`.
                  description: "A Discord webhook: a destination for Subscriptions."
                huggingface:
                  type: object
                  properties:
                    watched:
                      type: array
                      items:
                        type: object
                        required:
                          - type
                          - name
                        properties:
                          type:
                            type: string
                            description: What is watched.
                            enum:
                              - user
                              - org
                              - model
                              - dataset
                              - space
                              - bucket
                              - kernel
                              - container
                            maxLength: 9
                          name:
                            type: string
                            description: The account's name, or `owner/repo`.
                            minLength: 1
                            maxLength: 200
                        description: An account or a repository.
                      description: What the webhook watches, in any order.
                      minItems: 1
                      maxItems: 500
                    domains:
                      type: array
                      items:
                        type: string
                        description: A kind of event.
                        enum:
                          - repo
                          - discussion
                        maxLength: 10
                      description: The kinds of event that the Hub sends.
                      minItems: 1
                      maxItems: 2
                      default:
                        - repo
                        - discussion
                    active:
                      type: boolean
                      description: Whether the Hub sends events.
                      default: true
                    url:
                      type: string
                      description: Points the webhook elsewhere. Hookwright then manages it and receives nothing.
                      minLength: 1
                      maxLength: 2000
                      pattern: ^https?://[^ \t\r\n/?#]+[^ \t\r\n]*$
                    credentialsRef:
                      type: object
                      required:
                        - name
                      properties:
                        name:
                          type: string
                          description: The name of a Secret in this namespace.
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      description: A Secret with `token` and optionally `baseUrl`. Without it Hookwright only receives.
                  description: A webhook of a Hugging Face account.
                  x-kubernetes-validations:
                    - rule: "!has(self.credentialsRef) || has(self.watched)"
                      message: credentialsRef needs watched
                    - rule: "!has(self.url) || has(self.credentialsRef)"
                      message: url needs credentialsRef
                zammad:
                  type: object
                  properties:
                    name:
                      type: string
                      description: The webhook's name in Zammad. Defaults to the resource's name.
                      minLength: 1
                      maxLength: 250
                    triggers:
                      type: array
                      items:
                        type: object
                        required:
                          - name
                          - condition
                        properties:
                          name:
                            type: string
                            description: The trigger's name, unique in Zammad whatever its case.
                            minLength: 1
                            maxLength: 250
                          condition:
                            description: When it fires, in Zammad's own format.
                            x-kubernetes-preserve-unknown-fields: true
                            type: object
                          activator:
                            type: string
                            description: "What sets it off: a change, or a time being reached."
                            enum:
                              - action
                              - time
                            maxLength: 6
                            default: action
                          mode:
                            type: string
                            description: "`selective` fires only when a field of the condition changed."
                            enum:
                              - selective
                              - always
                            maxLength: 9
                            default: selective
                          active:
                            type: boolean
                            description: Whether the trigger runs.
                            default: true
                        description: A trigger that calls the webhook.
                      description: The triggers. Without one, Zammad sends nothing.
                      maxItems: 50
                    customPayload:
                      description: The JSON to send, as YAML or as a string. Zammad fills in `#{...}`.
                      x-kubernetes-preserve-unknown-fields: true
                    predefined:
                      type: string
                      description: One of Zammad's own payloads. `customPayload` outranks it.
                      enum:
                        - Slack
                        - Mattermost
                        - RocketChat
                        - MicrosoftTeams
                        - Ntfy
                      maxLength: 14
                    predefinedSettings:
                      type: object
                      description: Settings of that payload, such as `ntfy_topic`.
                      additionalProperties:
                        type: string
                        description: A setting's value.
                        minLength: 1
                        maxLength: 2000
                      maxProperties: 16
                    active:
                      type: boolean
                      description: Whether Zammad calls the webhook.
                      default: true
                    sslVerify:
                      type: boolean
                      description: Whether Zammad checks the receiver's certificate.
                      default: true
                    url:
                      type: string
                      description: Points the webhook elsewhere. Hookwright then manages it and receives nothing.
                      minLength: 1
                      maxLength: 2000
                      pattern: ^https?://[^ \t\r\n/?#]+[^ \t\r\n]*$
                    credentialsRef:
                      type: object
                      required:
                        - name
                      properties:
                        name:
                          type: string
                          description: The name of a Secret in this namespace.
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      description: A Secret with `token` and `baseUrl`. Without it Hookwright only receives.
                  description: A Zammad webhook with the triggers that call it.
                  x-kubernetes-validations:
                    - rule: "!has(self.predefinedSettings) || has(self.predefined)"
                      message: predefinedSettings needs predefined
                    - rule: "!has(self.url) || has(self.credentialsRef)"
                      message: url needs credentialsRef
                generic:
                  type: object
                  properties:
                    verify:
                      type: string
                      description: How a request proves itself. `standard` is Standard Webhooks.
                      enum:
                        - standard
                        - hmac
                        - token
                        - none
                      maxLength: 8
                      default: standard
                    header:
                      type: string
                      description: "For `hmac` and `token`: the header that holds the signature or the token."
                      minLength: 1
                      maxLength: 128
                      pattern: ^[A-Za-z0-9!#$%&*+.^_|~-]+$
                    algorithm:
                      type: string
                      description: "For `hmac`: the hash, `sha256` if omitted."
                      enum:
                        - sha1
                        - sha256
                        - sha512
                      maxLength: 6
                    encoding:
                      type: string
                      description: "For `hmac`: how the signature is written, `hex` if omitted."
                      enum:
                        - hex
                        - base64
                      maxLength: 6
                    prefix:
                      type: string
                      description: "For `hmac` and `token`: what stands before the value, such as `sha256=`."
                      minLength: 1
                      maxLength: 64
                    eventType:
                      type: string
                      description: "CEL for the event's type. If omitted: `body.type`, else `event`."
                      minLength: 1
                      maxLength: 4096
                    eventId:
                      type: string
                      description: "CEL for the id that deduplicates. If omitted: the `webhook-id` header."
                      minLength: 1
                      maxLength: 4096
                  description: A receiver for any other sender. Paste `status.url` into it.
                  x-kubernetes-validations:
                    - rule: (self.verify == 'hmac' || self.verify == 'token') == has(self.header)
                      message: set header when verify is hmac or token, and only then
                    - rule: self.verify == 'hmac' || !(has(self.algorithm) || has(self.encoding))
                      message: "algorithm and encoding need verify: hmac"
                    - rule: "!has(self.prefix) || has(self.header)"
                      message: "prefix needs verify: hmac or token"
                secretRef:
                  type: object
                  required:
                    - name
                    - key
                  properties:
                    name:
                      type: string
                      description: The name of a Secret in this namespace.
                      minLength: 1
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    key:
                      type: string
                      description: A key of that Secret.
                      minLength: 1
                      maxLength: 253
                      pattern: ^[-._a-zA-Z0-9]+$
                  description: The signing secret. Generated if omitted.
                rotationGrace:
                  type: string
                  description: How long the old secret is accepted once the provider has the new one.
                  minLength: 1
                  maxLength: 24
                  pattern: ^([0-9]{1,6}(ms|s|m|h|d)){1,3}$
                  default: 1h
                deletionPolicy:
                  type: string
                  description: "What becomes of the remote hook when the resource is deleted. If omitted: `Delete`, but `Orphan` for a Discord webhook given by its `url`."
                  enum:
                    - Delete
                    - Orphan
                  maxLength: 6
                interval:
                  type: string
                  description: How often the remote hook is checked for drift.
                  minLength: 1
                  maxLength: 24
                  pattern: ^([0-9]{1,6}(ms|s|m|h|d)){1,3}$
                  x-kubernetes-validations:
                    - rule: self.matches('[1-9][0-9]*[dh]') || (!self.contains('d') && duration(self) >= duration('1s'))
                      message: must be at least 1s
                  default: 5m
                dedupeWindow:
                  type: string
                  description: How long a repeated delivery id counts as a duplicate. `0s` is off.
                  minLength: 1
                  maxLength: 24
                  pattern: ^([0-9]{1,6}(ms|s|m|h|d)){1,3}$
                  default: 96h
                suspend:
                  type: boolean
                  description: Leaves the remote hook alone, also on deletion. Events are still received.
                  default: false
              description: A hook that exists at a provider.
              x-kubernetes-validations:
                - rule: "(has(self.github) ? 1 : 0) + (has(self.discord) ? 1 : 0) + (has(self.huggingface) ? 1 : 0) + (has(self.zammad) ? 1 : 0) + (has(self.generic) ? 1 : 0) == 1"
                  message: set exactly one of github, discord, huggingface, zammad, generic
            status:
              type: object
              properties:
                observedGeneration:
                  type: integer
                  description: The newest generation that was reconciled.
                  format: int64
                conditions:
                  type: array
                  items:
                    type: object
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - observedGeneration
                      - lastTransitionTime
                    properties:
                      type:
                        type: string
                        description: "`Ready`, `Reconciling`, `Stalled`, or one of the kind's own."
                        maxLength: 64
                      status:
                        type: string
                        description: Whether it holds.
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                        maxLength: 7
                      reason:
                        type: string
                        description: The cause, as one CamelCase word.
                      message:
                        type: string
                        description: The cause, and what to do.
                      observedGeneration:
                        type: integer
                        description: The generation that this speaks of.
                        format: int64
                      lastTransitionTime:
                        type: string
                        description: When `status` last changed.
                        format: date-time
                    description: One aspect of the resource's state.
                  description: The resource's state.
                  maxItems: 16
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                revision:
                  type: string
                  description: With `--git`, the commit that the resource was read from.
                provider:
                  type: string
                  description: The provider block in use.
                url:
                  type: string
                  description: Where the provider sends events.
                externalId:
                  type: string
                  description: The remote hook's id.
                secretName:
                  type: string
                  description: The Secret that Hookwright generated, if any.
                recovered:
                  type: integer
                  description: Missed events that arrived after Hookwright asked for them again.
                  format: int64
                lastPing:
                  type: object
                  required:
                    - state
                    - time
                  properties:
                    state:
                      type: string
                      description: What the provider's log says of it.
                      enum:
                        - pending
                        - succeeded
                        - failed
                      maxLength: 9
                    statusCode:
                      type: integer
                      description: The HTTP status that the provider got.
                      format: int64
                    message:
                      type: string
                      description: Why it failed.
                    time:
                      type: string
                      description: When it was asked for.
                      format: date-time
                  description: The newest ping.
                recentDeliveries:
                  type: array
                  items:
                    type: object
                    required:
                      - id
                      - reportedBy
                      - state
                      - time
                    properties:
                      id:
                        type: string
                        description: The event's id, or the id in the provider's log.
                      reportedBy:
                        type: string
                        description: Whose record this is.
                        enum:
                          - hookwright
                          - provider
                        maxLength: 10
                      state:
                        type: string
                        description: What became of it.
                        enum:
                          - accepted
                          - refused
                          - succeeded
                          - failed
                        maxLength: 9
                      event:
                        type: string
                        description: The event's type.
                      guid:
                        type: string
                        description: The provider's id for the event.
                      statusCode:
                        type: integer
                        description: The HTTP status of the answer.
                        format: int64
                      message:
                        type: string
                        description: Why it was refused or failed.
                      time:
                        type: string
                        description: When it happened.
                        format: date-time
                    description: A request that was received or refused, or an entry of the provider's log.
                  description: The newest deliveries.
                  maxItems: 10
              description: What Hookwright observed.
              default:
                observedGeneration: -1
