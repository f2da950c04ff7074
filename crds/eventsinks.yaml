# Generated from src/api by `npm run generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: eventsinks.burner-operator.io
spec:
  group: burner-operator.io
  scope: Namespaced
  names:
    kind: EventSink
    listKind: EventSinkList
    plural: eventsinks
    singular: eventsink
    shortNames:
      - esink
    categories:
      - burner
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Durable
          type: string
          jsonPath: .status.conditions[?(@.type=="Durable")].status
        - name: URL
          type: string
          jsonPath: .status.url
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
      schema:
        openAPIV3Schema:
          type: object
          description: Takes events over HTTP and shows each one once to each Prometheus scraper.
          properties:
            apiVersion:
              type: string
              description: The API group and version.
            kind:
              type: string
              description: The kind of this object.
            metadata:
              type: object
            spec:
              type: object
              description: How the sink runs.
              properties:
                port:
                  type: integer
                  description: Port of the sink's Service.
                  minimum: 1
                  maximum: 65535
                  default: 8090
                useExplicitTimestamps:
                  type: boolean
                  description: "Give each sample the time of its event, not of the scrape. Default: false."
                trustProxyHeaders:
                  type: boolean
                  description: "Tell scrapers apart by X-Real-Ip or X-Forwarded-For. Default: true."
                awaitScraperClose:
                  type: boolean
                  description: "Count a scrape as delivered only once the scraper has closed its connection cleanly. Default: true."
                logLevel:
                  type: string
                  description: "Level of the sink pod's log. Default: info."
                  enum:
                    - debug
                    - info
                    - warn
                    - error
                storage:
                  type: object
                  description: A volume, so that events outlive the pod. Removing it, or the EventSink, deletes the volume.
                  properties:
                    size:
                      description: "Size of the claim; it can only grow. Default: 1Gi."
                      x-kubernetes-int-or-string: true
                      pattern: ^[0-9]+(\.[0-9]+)?(m|k|M|G|T|Ki|Mi|Gi|Ti)?$
                    storageClassName:
                      type: string
                      description: "Class of the claim. Default: the cluster's default class."
                auth:
                  type: object
                  description: Bearer tokens. A route whose token is not set is open.
                  properties:
                    postTokenSecretRef:
                      type: object
                      description: The token for POST /event.
                      required:
                        - name
                        - key
                      properties:
                        name:
                          type: string
                          description: Name of the Secret, in the same namespace.
                          minLength: 1
                        key:
                          type: string
                          description: Key within the Secret.
                          minLength: 1
                    scrapeTokenSecretRef:
                      type: object
                      description: The token for GET /metrics.
                      required:
                        - name
                        - key
                      properties:
                        name:
                          type: string
                          description: Name of the Secret, in the same namespace.
                          minLength: 1
                        key:
                          type: string
                          description: Key within the Secret.
                          minLength: 1
                serviceAccountName:
                  type: string
                  description: The account that must be allowed to read the Secrets in auth.
                  default: burner-runner
                  pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                serviceMonitor:
                  type: object
                  description: A ServiceMonitor, made where its CRD is installed.
                  properties:
                    enabled:
                      type: boolean
                      description: "Whether to make it. Default: true."
                    interval:
                      type: string
                      description: "Time between scrapes. Default: 30s."
                      pattern: ^([0-9]+h)?([0-9]+m)?([0-9]+s)?([0-9]+ms)?$
                      minLength: 2
                    labels:
                      type: object
                      description: Labels by which a Prometheus selects it.
                      additionalProperties:
                        type: string
                networkPolicy:
                  type: object
                  description: A NetworkPolicy that admits only the sink's own namespace, the operator and the peers listed.
                  properties:
                    enabled:
                      type: boolean
                      description: "Whether to make it. Default: true."
                    allowFrom:
                      type: array
                      description: Further peers.
                      items:
                        type: object
                        description: Pods that may connect. With both fields, a pod must match both.
                        properties:
                          namespaceLabels:
                            type: object
                            description: "Labels of the pods' namespace; {} is every namespace. Default: the sink's own."
                            additionalProperties:
                              type: string
                          podLabels:
                            type: object
                            description: "Labels of the pods. Default: every pod."
                            additionalProperties:
                              type: string
                      maxItems: 64
                limits:
                  type: object
                  description: Bounds on what the sink takes and holds.
                  properties:
                    maxBodyBytes:
                      type: integer
                      description: "Bytes in the body of one POST. Default: 1048576."
                      minimum: 1
                      maximum: 16777216
                    maxLabels:
                      type: integer
                      description: "Labels on one event. Default: 64."
                      minimum: 1
                      maximum: 1024
                    maxLabelLength:
                      type: integer
                      description: "Characters in a label's name or value. Default: 2048."
                      minimum: 1
                      maximum: 65536
                    maxPendingEvents:
                      type: integer
                      description: "Events held for scrapers. Default: 1000000."
                      minimum: 1
                      maximum: 1000000000
                    maxPendingBytes:
                      type: integer
                      description: "Bytes of events held for scrapers. Default: 268435456."
                      minimum: 1
                      maximum: 1099511627776
                    maxEventsPerScrape:
                      type: integer
                      description: "Events in one scrape; the rest wait. Default: 100000."
                      minimum: 1
                      maximum: 1000000
                    maxBytesPerScrape:
                      type: integer
                      description: "Bytes of events after which a scrape ends. Default: 33554432."
                      minimum: 1
                      maximum: 268435456
                    maxScrapers:
                      type: integer
                      description: "Scrapers tracked at once. Default: 32."
                      minimum: 1
                      maximum: 1024
                    maxIdempotencyKeys:
                      type: integer
                      description: "How many of the newest keys are remembered. Default: 1000000."
                      minimum: 1
                      maximum: 100000000
                    scraperIdleTimeout:
                      description: "How long a silent scraper keeps its place. Default: 30m."
                      x-kubernetes-int-or-string: true
                      pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                    scraperGracePeriod:
                      description: "How long after a new scraper further new ones get the same backlog. Default: 2m."
                      x-kubernetes-int-or-string: true
                      pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                resources:
                  type: object
                  description: "Resources of the sink's container. Default: it requests 50m and 128Mi, and may use 512Mi."
                  properties:
                    requests:
                      type: object
                      description: What it is sure of.
                      properties:
                        cpu:
                          description: Cores, such as 500m.
                          x-kubernetes-int-or-string: true
                          pattern: ^[0-9]+(\.[0-9]+)?(m|k|M|G|T|Ki|Mi|Gi|Ti)?$
                        memory:
                          description: Memory, such as 512Mi.
                          x-kubernetes-int-or-string: true
                          pattern: ^[0-9]+(\.[0-9]+)?(m|k|M|G|T|Ki|Mi|Gi|Ti)?$
                    limits:
                      type: object
                      description: What it may use at most.
                      properties:
                        cpu:
                          description: Cores, such as 500m.
                          x-kubernetes-int-or-string: true
                          pattern: ^[0-9]+(\.[0-9]+)?(m|k|M|G|T|Ki|Mi|Gi|Ti)?$
                        memory:
                          description: Memory, such as 512Mi.
                          x-kubernetes-int-or-string: true
                          pattern: ^[0-9]+(\.[0-9]+)?(m|k|M|G|T|Ki|Mi|Gi|Ti)?$
                nodeSelector:
                  type: object
                  description: Labels of the nodes that may run the sink's pod.
                  additionalProperties:
                    type: string
              default: {}
            status:
              type: object
              description: Where the sink is and how it is doing.
              properties:
                observedGeneration:
                  type: integer
                  description: The generation that this status describes; -1 at first.
                  default: -1
                conditions:
                  type: array
                  description: The state, in the conventions of kstatus.
                  items:
                    type: object
                    description: One aspect of the state.
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                    properties:
                      type:
                        type: string
                        description: The aspect, such as Ready.
                      status:
                        type: string
                        description: Whether it holds.
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                      reason:
                        type: string
                        description: The cause, as one CamelCase word.
                      message:
                        type: string
                        description: The cause, for people.
                      lastTransitionTime:
                        type: string
                        description: When the status last changed.
                        format: date-time
                      observedGeneration:
                        type: integer
                        description: The generation that this condition describes.
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                url:
                  type: string
                  description: Base URL; /event and /metrics hang off it.
              default:
                observedGeneration: -1
