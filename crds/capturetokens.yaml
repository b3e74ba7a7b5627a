# Generated from src/resources by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: capturetokens.hookwright.dev
spec:
  group: hookwright.dev
  scope: Namespaced
  names:
    kind: CaptureToken
    listKind: CaptureTokenList
    plural: capturetokens
    singular: capturetoken
    shortNames:
      - ct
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
        - name: Requests
          type: integer
          jsonPath: .status.requests
        - name: URL
          type: string
          jsonPath: .status.url
        - name: Email
          type: string
          jsonPath: .status.email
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
          description: A request bin.
          properties:
            apiVersion:
              type: string
              description: "`hookwright.dev/v1`."
            kind:
              type: string
              description: "`CaptureToken`."
            metadata:
              type: object
            spec:
              type: object
              properties:
                alias:
                  type: string
                  description: A name that serves in place of the uuid.
                  minLength: 1
                  maxLength: 32
                  pattern: ^[A-Za-z0-9_-]{3,32}$
                response:
                  type: object
                  properties:
                    status:
                      type: integer
                      description: Its status, 200 if omitted.
                      minimum: 200
                      maximum: 599
                    content:
                      type: string
                      description: Its body, empty if omitted.
                      minLength: 0
                      maxLength: 65536
                    contentType:
                      type: string
                      description: Its media type, `text/plain` if omitted.
                      minLength: 1
                      maxLength: 255
                      pattern: ^[ -~]+$
                    delay:
                      type: string
                      description: How long to wait before answering.
                      minLength: 1
                      maxLength: 24
                      pattern: ^([0-9]{1,6}(ms|s|m|h|d)){1,3}$
                      x-kubernetes-validations:
                        - rule: "!self.contains('d') && duration(self) <= duration('30s')"
                          message: must be at most 30s
                  description: The answer to each request.
                cors:
                  type: boolean
                  description: Lets pages of any origin send requests. Off if omitted.
                passwordRef:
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
                  description: A password that lets someone read this bin without the API key.
                expireAfter:
                  type: string
                  description: After this long without a request, the bin is emptied.
                  minLength: 1
                  maxLength: 24
                  pattern: ^([0-9]{1,6}(ms|s|m|h|d)){1,3}$
                  x-kubernetes-validations:
                    - rule: self.matches('[1-9][0-9]*[dh]') || (!self.contains('d') && duration(self) >= duration('1s'))
                      message: must be at least 1s
                requestLimit:
                  type: integer
                  description: Requests kept before the oldest go, 10000 if omitted.
                  minimum: 0
                  maximum: 100000
                cloneFrom:
                  type: string
                  description: A CaptureToken whose settings fill the fields left out here.
                  minLength: 1
                  maxLength: 253
                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                actions:
                  type: boolean
                  description: Whether Subscriptions that name it as a source run. On if omitted.
              description: A request bin.
              default: {}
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
                uuid:
                  type: string
                  description: The bin's id.
                url:
                  type: string
                  description: Where it captures requests.
                email:
                  type: string
                  description: Where it captures email, if the server takes any.
                requests:
                  type: integer
                  description: Requests held.
                  format: int64
                recentRequests:
                  type: array
                  items:
                    type: object
                    required:
                      - id
                      - type
                      - size
                      - time
                    properties:
                      id:
                        type: string
                        description: Its uuid.
                      type:
                        type: string
                        description: "`web` or `email`."
                      method:
                        type: string
                        description: The request's method.
                      size:
                        type: integer
                        description: The body's size in bytes.
                        format: int64
                      time:
                        type: string
                        description: When it arrived.
                        format: date-time
                    description: A captured request or email.
                  description: The newest requests.
                  maxItems: 10
              description: What Hookwright observed.
              default:
                observedGeneration: -1
