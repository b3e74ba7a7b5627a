{{- if .Values.crds.enabled }}
# Generated from src/resources by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  {{- if .Values.crds.keep }}
  annotations:
    helm.sh/resource-policy: keep
  {{- end }}
  name: subscriptions.hookwright.dev
spec:
  group: hookwright.dev
  scope: Namespaced
  names:
    kind: Subscription
    listKind: SubscriptionList
    plural: subscriptions
    singular: subscription
    shortNames:
      - whsub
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
        - name: Pending
          type: integer
          jsonPath: .status.deliveries.pending
        - name: Succeeded
          type: integer
          jsonPath: .status.deliveries.succeeded
        - name: Failed
          type: integer
          jsonPath: .status.deliveries.failed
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
          description: Which events go where.
          required:
            - spec
          properties:
            apiVersion:
              type: string
              description: "`hookwright.dev/v1`."
            kind:
              type: string
              description: "`Subscription`."
            metadata:
              type: object
            spec:
              type: object
              required:
                - sources
                - destination
              properties:
                sources:
                  type: array
                  items:
                    type: object
                    properties:
                      webhook:
                        type: string
                        description: A Webhook.
                        minLength: 1
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      captureToken:
                        type: string
                        description: A CaptureToken.
                        minLength: 1
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      selector:
                        type: object
                        properties:
                          matchLabels:
                            type: object
                            description: Labels that must be equal.
                            additionalProperties:
                              type: string
                              description: A label's value.
                              minLength: 0
                              maxLength: 63
                            maxProperties: 32
                          matchExpressions:
                            type: array
                            items:
                              type: object
                              required:
                                - key
                                - operator
                              properties:
                                key:
                                  type: string
                                  description: The label.
                                  minLength: 1
                                  maxLength: 317
                                operator:
                                  type: string
                                  description: The test.
                                  enum:
                                    - In
                                    - NotIn
                                    - Exists
                                    - DoesNotExist
                                  maxLength: 12
                                values:
                                  type: array
                                  items:
                                    type: string
                                    description: A label's value.
                                    minLength: 0
                                    maxLength: 63
                                  description: "For `In` and `NotIn`: the values."
                                  minItems: 1
                                  maxItems: 64
                              description: A test of one label.
                              x-kubernetes-validations:
                                - rule: (self.operator == 'In' || self.operator == 'NotIn') == has(self.values)
                                  message: set values when operator is In or NotIn, and only then
                            description: Tests that must all pass.
                            maxItems: 32
                        description: Every Webhook in this namespace whose labels match. `{}` matches all.
                    description: Where events come from.
                    x-kubernetes-validations:
                      - rule: "(has(self.webhook) ? 1 : 0) + (has(self.captureToken) ? 1 : 0) + (has(self.selector) ? 1 : 0) == 1"
                        message: set exactly one of webhook, captureToken, selector
                  description: Where events come from.
                  minItems: 1
                  maxItems: 64
                events:
                  type: array
                  items:
                    type: string
                    description: An event type.
                    minLength: 1
                    maxLength: 200
                    pattern: ^([^*]+|\*)$
                  description: 'The types to take, each with the types below it; `"*"` for all. If omitted: all but `ping`.'
                  minItems: 1
                  maxItems: 128
                filter:
                  type: string
                  description: CEL over `body`, `headers`, `query` and `event` that must be true.
                  minLength: 1
                  maxLength: 4096
                payload:
                  type: object
                  properties:
                    template:
                      description: Any YAML value, in which `$(...)` is CEL.
                      x-kubernetes-preserve-unknown-fields: true
                    preset:
                      type: string
                      description: A ready-made chat message.
                      enum:
                        - discord
                        - slack
                        - mattermost
                        - rocketchat
                        - teams
                      maxLength: 10
                    omit:
                      type: array
                      items:
                        type: string
                        description: A dotted path.
                        minLength: 1
                        maxLength: 256
                      description: Paths cut from the body first. `*` is any one key, `**` any depth.
                      maxItems: 64
                  description: "What is sent. If omitted: the bytes as received."
                  x-kubernetes-validations:
                    - rule: "(has(dyn(self).template) ? 1 : 0) + (has(self.preset) ? 1 : 0) <= 1"
                      message: set at most one of template, preset
                destination:
                  type: object
                  properties:
                    http:
                      type: object
                      properties:
                        url:
                          type: string
                          description: The URL.
                          minLength: 1
                          maxLength: 2000
                          pattern: ^https?://[^ \t\r\n/?#]+[^ \t\r\n]*$
                        urlRef:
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
                          description: The URL, where it is a secret.
                        service:
                          type: object
                          required:
                            - name
                          properties:
                            name:
                              type: string
                              description: The Service's name.
                              minLength: 1
                              maxLength: 63
                              pattern: ^[a-z]([-a-z0-9]*[a-z0-9])?$
                            port:
                              type: integer
                              description: Its port.
                              minimum: 1
                              maximum: 65535
                              default: 80
                            path:
                              type: string
                              description: The path, with any query.
                              minLength: 1
                              maxLength: 2000
                              pattern: ^/[^ \t\r\n]*$
                              default: /
                            scheme:
                              type: string
                              description: The protocol.
                              enum:
                                - http
                                - https
                              maxLength: 5
                              default: http
                          description: A Service in this namespace.
                        method:
                          type: string
                          description: The method.
                          enum:
                            - POST
                            - PUT
                            - PATCH
                            - DELETE
                            - GET
                          maxLength: 6
                          default: POST
                        headers:
                          type: object
                          description: Further headers. Values may hold `$(...)`.
                          additionalProperties:
                            type: string
                            description: A header's value.
                            minLength: 1
                            maxLength: 4096
                          maxProperties: 32
                          x-kubernetes-validations:
                            - rule: self.all(name, name.matches('^[A-Za-z0-9!#$%&*+.^_|~-]+$'))
                              message: a header's name may hold only letters, digits and punctuation such as - and _
                            - rule: self.all(name, !(name.lowerAscii() in ['host', 'content-length', 'transfer-encoding', 'connection', 'keep-alive', 'upgrade', 'expect']))
                              message: "leave out the headers that Hookwright sets: host, content-length, transfer-encoding, connection, keep-alive, upgrade, expect"
                        headersRef:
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
                          description: A Secret whose keys and values are sent as headers.
                        timeout:
                          type: string
                          description: How long one attempt may take.
                          minLength: 1
                          maxLength: 24
                          pattern: ^([0-9]{1,6}(ms|s|m|h|d)){1,3}$
                          x-kubernetes-validations:
                            - rule: self.matches('[1-9][0-9]*[dh]') || (!self.contains('d') && duration(self) >= duration('100ms'))
                              message: must be at least 100ms
                            - rule: "!self.contains('d') && duration(self) <= duration('5m')"
                              message: must be at most 5m
                          default: 15s
                        caRef:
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
                          description: PEM certificates to trust in place of the system's.
                        signing:
                          type: object
                          properties:
                            style:
                              type: string
                              description: Whose headers are sent.
                              enum:
                                - standard
                                - github
                                - zammad
                                - huggingface
                                - none
                              maxLength: 11
                              default: standard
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
                            in:
                              type: string
                              description: "For `huggingface`: where the secret goes, `header` if omitted."
                              enum:
                                - header
                                - query
                              maxLength: 6
                          description: How requests are signed.
                          default: {}
                          x-kubernetes-validations:
                            - rule: "!has(self.__in__) || self.style == 'huggingface'"
                              message: "in needs style: huggingface"
                      description: An HTTP endpoint.
                      x-kubernetes-validations:
                        - rule: "(has(self.url) ? 1 : 0) + (has(self.urlRef) ? 1 : 0) + (has(self.service) ? 1 : 0) == 1"
                          message: set exactly one of url, urlRef, service
                    discord:
                      type: object
                      required:
                        - webhook
                      properties:
                        webhook:
                          type: string
                          description: A Webhook with a `discord` block.
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        format:
                          type: string
                          description: Which of Discord's endpoints takes it.
                          enum:
                            - message
                            - github
                            - slack
                          maxLength: 7
                          default: message
                        threadId:
                          type: string
                          description: The thread or forum post to write in. May hold `$(...)`.
                          minLength: 1
                          maxLength: 1024
                        files:
                          type: array
                          items:
                            type: object
                            required:
                              - name
                              - content
                            properties:
                              name:
                                type: string
                                description: The file's name. May hold `$(...)`.
                                minLength: 1
                                maxLength: 1024
                              content:
                                type: string
                                description: Its content. `$(body)` attaches the payload as JSON.
                                minLength: 1
                                maxLength: 65536
                              encoding:
                                type: string
                                description: How `content` is written.
                                enum:
                                  - text
                                  - base64
                                maxLength: 6
                                default: text
                              contentType:
                                type: string
                                description: Its media type.
                                minLength: 1
                                maxLength: 255
                              description:
                                type: string
                                description: Its alternative text.
                                minLength: 1
                                maxLength: 1024
                            description: A file to attach.
                          description: Files to attach.
                          maxItems: 10
                        messageKey:
                          type: string
                          description: CEL for a key. A later event with the same key edits the earlier message.
                          minLength: 1
                          maxLength: 4096
                        deleteWhen:
                          type: string
                          description: CEL that, when true, deletes the key's message.
                          minLength: 1
                          maxLength: 4096
                      description: A Discord channel.
                      x-kubernetes-validations:
                        - rule: "!has(self.deleteWhen) || has(self.messageKey)"
                          message: deleteWhen needs messageKey
                        - rule: self.format == 'message' || !(has(self.files) || has(self.messageKey))
                          message: "files and messageKey need format: message"
                    captureToken:
                      type: object
                      required:
                        - name
                      properties:
                        name:
                          type: string
                          description: A CaptureToken.
                          minLength: 1
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      description: A request bin.
                  description: Where events go.
                  x-kubernetes-validations:
                    - rule: "(has(self.http) ? 1 : 0) + (has(self.discord) ? 1 : 0) + (has(self.captureToken) ? 1 : 0) == 1"
                      message: set exactly one of http, discord, captureToken
                retry:
                  type: object
                  properties:
                    schedule:
                      type: array
                      items:
                        type: string
                        description: A wait.
                        minLength: 1
                        maxLength: 24
                        pattern: ^([0-9]{1,6}(ms|s|m|h|d)){1,3}$
                      description: The waits between attempts, each jittered by a tenth.
                      maxItems: 64
                      default:
                        - 5s
                        - 30s
                        - 5m
                        - 30m
                        - 2h
                        - 5h
                        - 10h
                        - 24h
                  description: What follows a failed attempt.
                  default: {}
                rateLimit:
                  type: object
                  required:
                    - count
                    - per
                  properties:
                    count:
                      type: integer
                      description: Requests allowed in the window.
                      minimum: 1
                      maximum: 100000
                    per:
                      type: string
                      description: The window.
                      minLength: 1
                      maxLength: 24
                      pattern: ^([0-9]{1,6}(ms|s|m|h|d)){1,3}$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9][0-9]*[dh]') || (!self.contains('d') && duration(self) >= duration('100ms'))
                          message: must be at least 100ms
                  description: A limit over a sliding window. Excess waits; none is dropped.
                concurrency:
                  type: integer
                  description: Requests in flight at once.
                  minimum: 1
                  maximum: 1024
                  default: 64
                orderBy:
                  type: string
                  description: CEL for a key. Events with one key arrive in the order accepted, through retries too.
                  minLength: 1
                  maxLength: 4096
                suspend:
                  type: boolean
                  description: Deliveries queue up and wait.
                  default: false
              description: Which events go where.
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
                secretName:
                  type: string
                  description: The Secret that Hookwright generated, if any.
                deliveries:
                  type: object
                  required:
                    - pending
                    - succeeded
                    - failed
                  properties:
                    pending:
                      type: integer
                      description: Waiting or in flight.
                      format: int64
                    succeeded:
                      type: integer
                      description: Answered with a 2xx.
                      format: int64
                    failed:
                      type: integer
                      description: Given up on. They can be replayed.
                      format: int64
                  description: Deliveries by state.
                filterErrors:
                  type: integer
                  description: Events that did not match because the filter failed, as on a missing field.
                  format: int64
                lastFilterError:
                  type: string
                  description: The newest of those failures.
                recentDeliveries:
                  type: array
                  items:
                    type: object
                    required:
                      - id
                      - event
                      - state
                      - attempts
                      - time
                    properties:
                      id:
                        type: string
                        description: Its id, which is sent as `webhook-id`.
                      event:
                        type: string
                        description: The event's type.
                      state:
                        type: string
                        description: Where it stands.
                        enum:
                          - pending
                          - succeeded
                          - failed
                        maxLength: 9
                      statusCode:
                        type: integer
                        description: The HTTP status of the last attempt.
                        format: int64
                      attempts:
                        type: integer
                        description: Attempts so far.
                        format: int64
                      durationMs:
                        type: integer
                        description: How long the last attempt took.
                        format: int64
                      cause:
                        type: string
                        description: Why the last attempt failed, in a word.
                      time:
                        type: string
                        description: When it was queued.
                        format: date-time
                    description: A delivery.
                  description: The newest deliveries.
                  maxItems: 10
              description: What Hookwright observed.
              default:
                observedGeneration: -1
{{- end }}
