# Generated from src/api by `npm run generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: measurements.burner-operator.io
spec:
  group: burner-operator.io
  scope: Namespaced
  names:
    kind: Measurement
    listKind: MeasurementList
    plural: measurements
    singular: measurement
    shortNames:
      - meas
    categories:
      - burner
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Type
          type: string
          jsonPath: .spec.type
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Samples
          type: integer
          jsonPath: .status.samples.measured
        - name: P50
          type: integer
          jsonPath: .status.quantiles[0].P50
        - name: P99
          type: integer
          jsonPath: .status.quantiles[0].P99
        - name: Met
          type: string
          jsonPath: .status.conditions[?(@.type=="ThresholdsMet")].status
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Stage
          type: string
          jsonPath: .status.quantiles[0].quantileName
          priority: 1
        - name: Unfinished
          type: integer
          jsonPath: .status.samples.unfinished
          priority: 1
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
      schema:
        openAPIV3Schema:
          type: object
          description: "Records latencies: for the BurnerJobs that refer to it, or by itself, once or continuously."
          required:
            - spec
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
              description: What to measure, and of which objects.
              required:
                - type
              properties:
                type:
                  type: string
                  description: What to measure.
                  enum:
                    - podLatency
                    - podTransitions
                    - nodeLatency
                    - jobLatency
                    - pvcLatency
                    - vmiLatency
                    - vmimLatency
                    - dataVolumeLatency
                    - volumeSnapshotLatency
                    - conditionLatency
                    - serviceLatency
                    - netpolLatency
                    - apiLatency
                    - schedulingThroughput
                    - pprof
                    - controlPlane
                thresholds:
                  type: array
                  description: Limits that decide the verdict.
                  items:
                    type: object
                    description: A limit on one figure.
                    required:
                      - conditionType
                      - metric
                      - threshold
                    properties:
                      conditionType:
                        type: string
                        description: The quantileName that is limited, such as Ready.
                        minLength: 1
                      metric:
                        type: string
                        description: The figure that is limited.
                        enum:
                          - P50
                          - P95
                          - P99
                          - Avg
                          - Max
                          - Min
                      threshold:
                        description: The highest value that passes. For schedulingThroughput, the lowest, in pods a second.
                        x-kubernetes-int-or-string: true
                        pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                  maxItems: 50
                clock:
                  type: string
                  description: "arrival (default): each write is dated by its revision and its arrival. api: the objects' whole-second
                    timestamps."
                  enum:
                    - arrival
                    - api
                quantilesIndexer:
                  type: string
                  description: Alias of the only indexer that gets the quantile documents.
                timeseriesIndexer:
                  type: string
                  description: Alias of the only indexer that gets the documents of single objects.
                apiVersion:
                  type: string
                  description: "conditionLatency: apiVersion of the objects."
                  minLength: 1
                kind:
                  type: string
                  description: "conditionLatency: kind of the objects."
                  minLength: 1
                conditions:
                  type: array
                  description: "conditionLatency: the conditions to time, as Type or Type=False; the last ends it. Default: Ready."
                  items:
                    type: string
                  minItems: 1
                  maxItems: 20
                svcTimeout:
                  description: "serviceLatency: how long a Service with an endpoint may take to answer. Default: 5s."
                  x-kubernetes-int-or-string: true
                  pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                svcLatencyMetrics:
                  type: string
                  description: "serviceLatency: quantiles leaves out the documents of single Services."
                  enum:
                    - all
                    - quantiles
                netpolTimeout:
                  description: "netpolLatency: how long a policy's paths may take to open. Default: 1m."
                  x-kubernetes-int-or-string: true
                  pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                probeImage:
                  type: string
                  description: "Image of the probes: one with node for serviceLatency and netpolLatency, with sh and curl for pprof."
                probeNamespace:
                  type: string
                  description: "serviceLatency, pprof: an existing namespace for the probes, instead of a new one."
                pprofTargets:
                  type: array
                  description: "pprof: the profiles to fetch."
                  items:
                    type: object
                    description: A profile to fetch with curl, from inside pods or from nodes.
                    required:
                      - name
                      - url
                    properties:
                      name:
                        type: string
                        description: Start of the file names.
                        pattern: ^[A-Za-z0-9][A-Za-z0-9_.-]*$
                      url:
                        type: string
                        description: Address of the profile, as seen from inside the pod or node.
                        pattern: ^https?://
                      namespace:
                        type: string
                        description: Namespace of the pods; all by default.
                      labelSelector:
                        type: object
                        description: Labels of the pods. Without it, the nodes of nodeAffinity are the target.
                        additionalProperties:
                          type: string
                      container:
                        type: string
                        description: The container that has curl; the first by default.
                      unixSocketPath:
                        type: string
                        description: Connect through this socket.
                        pattern: ^/
                      bearerToken:
                        type: string
                        description: Token to send.
                      bearerTokenSecretRef:
                        type: object
                        description: The token, from a Secret.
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
                      cert:
                        type: string
                        description: "Client certificate: PEM, in base64."
                      certFile:
                        type: string
                        description: File with the client certificate.
                      certSecretRef:
                        type: object
                        description: The client certificate, from a Secret.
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
                      key:
                        type: string
                        description: "Client key: PEM, in base64."
                      keyFile:
                        type: string
                        description: File with the client key.
                      keySecretRef:
                        type: object
                        description: The client key, from a Secret.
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
                  maxItems: 100
                pprofInterval:
                  description: "pprof: time between profiles, besides those at the start and end of a job."
                  x-kubernetes-int-or-string: true
                  pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                pprofDirectory:
                  type: string
                  description: "pprof: where the files go. Default: pprof."
                nodeAffinity:
                  type: object
                  description: "pprof: labels of the nodes to profile."
                  additionalProperties:
                    type: string
                enforce:
                  type: boolean
                  description: "controlPlane: a missed SLO fails the run, and so do metrics that cannot be read."
                selector:
                  type: object
                  description: The objects to measure. With it the Measurement stands alone; without it, it is a definition for
                    BurnerJobs.
                  properties:
                    namespaces:
                      type: array
                      description: "Where to look. Empty: the whole cluster, or the Measurement's namespace if the account may watch no more."
                      items:
                        type: string
                        description: A namespace.
                        pattern: ^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$
                      maxItems: 100
                    matchLabels:
                      type: object
                      description: Labels that the objects have.
                      additionalProperties:
                        type: string
                    matchExpressions:
                      type: array
                      description: Further tests of their labels.
                      items:
                        type: object
                        description: One test.
                        required:
                          - key
                          - operator
                        properties:
                          key:
                            type: string
                            description: The label.
                          operator:
                            type: string
                            description: The test.
                            enum:
                              - In
                              - NotIn
                              - Exists
                              - DoesNotExist
                          values:
                            type: array
                            description: The values, for In and NotIn.
                            items:
                              type: string
                mode:
                  type: string
                  description: "With a selector. Continuous (default): new objects, as they come. Snapshot: those that exist, once."
                  enum:
                    - Continuous
                    - Snapshot
                window:
                  description: "How much of the past a Continuous Measurement covers. Default: 10m."
                  x-kubernetes-int-or-string: true
                  pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                serviceAccountName:
                  type: string
                  description: "With a selector: the account, in this namespace, that watches the objects."
                  default: burner-runner
                  pattern: ^[a-z0-9]([-a-z0-9.]{0,251}[a-z0-9])?$
                eventSinkRef:
                  type: object
                  description: "With a selector: the EventSink that is told of each breach and recovery."
                  required:
                    - name
                  properties:
                    name:
                      type: string
                      description: Name of the object, in the same namespace.
                      minLength: 1
            status:
              type: object
              description: The figures, and whether they meet the thresholds.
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
                samples:
                  type: object
                  description: How many objects the figures stand on.
                  required:
                    - expected
                    - measured
                    - unfinished
                    - coarse
                  properties:
                    expected:
                      type: integer
                      description: Objects that were to be timed.
                    measured:
                      type: integer
                      description: Objects that reached their last stage.
                    unfinished:
                      type: integer
                      description: Objects that did not. In a threshold they rank as slower than all others.
                    coarse:
                      type: integer
                      description: Measured objects that were timed by whole-second API timestamps.
                quantiles:
                  type: array
                  description: One entry for each stage that was reached, the last stage first.
                  items:
                    type: object
                    description: The distribution of one stage, in milliseconds unless `unit` says otherwise.
                    required:
                      - quantileName
                      - P50
                      - P95
                      - P99
                      - min
                      - max
                      - avg
                      - count
                    properties:
                      quantileName:
                        type: string
                        description: The stage.
                      P50:
                        type: integer
                        description: Median, by nearest rank.
                      P95:
                        type: integer
                        description: 95th percentile.
                      P99:
                        type: integer
                        description: 99th percentile.
                      min:
                        type: integer
                        description: Lowest value.
                      max:
                        type: integer
                        description: Highest value.
                      avg:
                        type: integer
                        description: Mean.
                      count:
                        type: integer
                        description: Number of samples.
                      margin:
                        type: integer
                        description: The true P50, P95 and P99 each lie within this of the figure. Absent where no watch is involved.
                unit:
                  type: string
                  description: Set when the figures are not milliseconds; a higher figure is then the better one.
                slowest:
                  type: array
                  description: The slowest few objects, unfinished ones first.
                  items:
                    type: object
                    description: One object.
                    required:
                      - name
                    properties:
                      name:
                        type: string
                        description: Its name.
                      namespace:
                        type: string
                        description: Its namespace.
                      node:
                        type: string
                        description: Its node.
                      latency:
                        type: integer
                        description: Milliseconds to its last stage; absent if it is unfinished.
                slowestNodes:
                  type: array
                  description: The few nodes with the highest mean.
                  items:
                    type: object
                    description: One node.
                    required:
                      - node
                      - avg
                      - max
                      - count
                    properties:
                      node:
                        type: string
                        description: Its name.
                      avg:
                        type: integer
                        description: Mean, in milliseconds.
                      max:
                        type: integer
                        description: Highest value.
                      count:
                        type: integer
                        description: Number of samples.
                skipped:
                  type: array
                  description: What was seen but has no sample.
                  items:
                    type: object
                    description: One reason.
                    required:
                      - reason
                      - count
                    properties:
                      reason:
                        type: string
                        description: The reason.
                      count:
                        type: integer
                        description: How often.
                errors:
                  type: array
                  description: "apiLatency: failed calls by class."
                  items:
                    type: object
                    description: One reason.
                    required:
                      - reason
                      - count
                    properties:
                      reason:
                        type: string
                        description: The reason.
                      count:
                        type: integer
                        description: How often.
                probes:
                  type: integer
                  description: Calls that read the revision clock, for all measurements of the job together.
                observerLag:
                  type: integer
                  description: The longest that the observer itself was held up, in milliseconds.
                clockSkew:
                  type: array
                  description: Writers whose clock disagrees with the API server's.
                  items:
                    type: object
                    description: One writer.
                    required:
                      - source
                      - offset
                    properties:
                      source:
                        type: string
                        description: A node, or else the kind of object.
                      offset:
                        type: integer
                        description: Milliseconds ahead; negative when behind.
                breaches:
                  type: array
                  description: The thresholds that are not met.
                  items:
                    type: string
                closeCalls:
                  type: array
                  description: The thresholds that are met, but by less than the margin.
                  items:
                    type: string
                empty:
                  type: boolean
                  description: There was no object to time.
                controlPlane:
                  type: object
                  description: The result of the controlPlane measurement.
                  required:
                    - servers
                    - slos
                    - findings
                    - time
                    - notes
                  properties:
                    servers:
                      type: integer
                      description: API server processes whose metrics were read.
                    slos:
                      type: array
                      description: The missed ones, then the slowest and the busiest few.
                      items:
                        type: object
                        description: One of Kubernetes' own objectives, for one kind of call or for pods.
                        required:
                          - name
                          - scope
                          - P99
                          - limit
                          - met
                          - count
                        properties:
                          name:
                            type: string
                            description: The objective.
                            enum:
                              - mutating-calls
                              - read-calls
                              - pod-startup
                          scope:
                            type: string
                            description: What was timed, such as POST configmaps.
                          P99:
                            type: integer
                            description: 99th percentile, in milliseconds.
                          limit:
                            type: integer
                            description: The highest P99 that meets it.
                          met:
                            type: boolean
                            description: Whether P99 is within the limit.
                          count:
                            type: integer
                            description: Calls or pods behind the figure.
                    findings:
                      type: array
                      description: What stands out, the largest first.
                      items:
                        type: object
                        description: One thing that held the cluster back.
                        required:
                          - component
                          - share
                          - message
                        properties:
                          component:
                            type: string
                            description: Where the time was spent.
                            enum:
                              - flow-control
                              - admission
                              - etcd
                              - api-server
                              - scheduler
                              - controller
                              - node
                          name:
                            type: string
                            description: The webhook, priority level, node, call or kind of owner.
                          share:
                            type: number
                            description: Its part, from 0 to 1, of all the time that calls and pods waited.
                          message:
                            type: string
                            description: The finding and its evidence.
                    time:
                      type: array
                      description: Where calls and pods spent their time, whether or not it stands out.
                      items:
                        type: object
                        description: One component.
                        required:
                          - component
                          - seconds
                        properties:
                          component:
                            type: string
                            description: Where the time was spent.
                            enum:
                              - flow-control
                              - admission
                              - etcd
                              - api-server
                              - scheduler
                              - controller
                              - node
                          seconds:
                            type: number
                            description: Summed over all calls or pods.
                    notes:
                      type: array
                      description: That nothing stands out, and what limits these figures.
                      items:
                        type: string
                breachedSince:
                  type: string
                  description: When the breach began from which there has been no recovery yet.
                  format: date-time
                lastRun:
                  type: object
                  description: "For a definition: the run that the figures are from."
                  required:
                    - burnerJob
                    - uuid
                    - job
                    - time
                  properties:
                    burnerJob:
                      type: string
                      description: Name of the BurnerJob.
                    uuid:
                      type: string
                      description: The run.
                    job:
                      type: string
                      description: The job within the run.
                    time:
                      type: string
                      description: When the figures were written.
                      format: date-time
              default:
                observedGeneration: -1
