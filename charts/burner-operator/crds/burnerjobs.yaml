# Generated from src/api by `npm run generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: burnerjobs.burner-operator.io
spec:
  group: burner-operator.io
  scope: Namespaced
  names:
    kind: BurnerJob
    listKind: BurnerJobList
    plural: burnerjobs
    singular: burnerjob
    shortNames:
      - bj
    categories:
      - burner
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Phase
          type: string
          jsonPath: .status.phase
        - name: Progress
          type: string
          jsonPath: .status.progress
        - name: P99-ms
          type: number
          jsonPath: .status.p99
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Up-to-date
          type: string
          jsonPath: .status.conditions[?(@.type=="UpToDate")].status
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: UUID
          type: string
          jsonPath: .status.uuid
          priority: 1
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
        - name: Inputs
          type: string
          jsonPath: .status.conditions[?(@.type=="UpToDate")].message
          priority: 1
      schema:
        openAPIV3Schema:
          type: object
          description: Runs a kube-burner workload against the cluster. The verdict and the results land in its status.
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
              description: The workload and how to run it.
              properties:
                serviceAccountName:
                  type: string
                  description: Everything that a run does is done as this account. Default burner-runner.
                  pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                  maxLength: 253
                workload:
                  type: object
                  description: "In place of jobs or config: a built-in workload. `burner workloads` lists them."
                  required:
                    - name
                  properties:
                    name:
                      type: string
                      description: Its name, such as node-density.
                      minLength: 1
                      maxLength: 63
                    parameters:
                      type: object
                      description: Its parameters, such as podsPerNode. `burner workloads NAME` lists them.
                      x-kubernetes-preserve-unknown-fields: true
                global:
                  type: object
                  description: Settings for all jobs.
                  properties:
                    measurements:
                      type: array
                      description: Measurements taken during every job.
                      items:
                        type: object
                        description: One measurement and its options.
                        required:
                          - name
                        properties:
                          name:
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
                      maxItems: 20
                    gc:
                      type: boolean
                      description: Delete what the run created when it ends, whether it passed or not.
                    gcMetrics:
                      type: boolean
                      description: Collect Prometheus metrics during gc, as the job garbage-collection.
                    gcTimeout:
                      description: Limit for each cleanup and gc. Default 1h.
                      x-kubernetes-int-or-string: true
                      pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                    deletionStrategy:
                      type: string
                      description: How cleanup and gc delete. default deletes namespaces whole; gvr deletes their objects one by one first.
                      enum:
                        - default
                        - gvr
                    timeout:
                      description: Limit for the run, gc aside. Default 4h.
                      x-kubernetes-int-or-string: true
                      pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                    requestTimeout:
                      description: Limit for one API request. Default 60s.
                      x-kubernetes-int-or-string: true
                      pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                    waitWhenFinished:
                      type: boolean
                      description: Wait for all objects after the last job, and not within the jobs.
                    clusterHealth:
                      type: boolean
                      description: Start only if the API server and all nodes are healthy.
                    functionTemplates:
                      type: array
                      description: Files whose `define` blocks every object template may call.
                      items:
                        type: string
                metricsEndpoints:
                  type: array
                  description: Prometheus servers to query, and indexers for the results.
                  items:
                    type: object
                    description: A Prometheus server, an indexer, or both.
                    properties:
                      endpoint:
                        type: string
                        description: URL of the Prometheus server.
                      token:
                        type: string
                        description: Bearer token. It wins over username and password. In a BurnerJob, prefer tokenSecretRef.
                      tokenSecretRef:
                        type: object
                        description: Where the bearer token is kept. Read again when it is refused.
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
                      tokenFile:
                        type: string
                        description: File that holds the bearer token. Read again when it is refused.
                      username:
                        type: string
                        description: User for basic authentication.
                      password:
                        type: string
                        description: Password for basic authentication. In a BurnerJob, prefer passwordSecretRef.
                      passwordSecretRef:
                        type: object
                        description: Where the password is kept.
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
                      headers:
                        type: object
                        description: Further HTTP headers, such as X-Scope-OrgID. For a secret value, use headersFrom.
                        additionalProperties:
                          type: string
                      headersFrom:
                        type: array
                        description: HTTP headers whose values are kept in Secrets. Read again when they are refused.
                        items:
                          type: object
                          description: One header.
                          required:
                            - name
                            - secretRef
                          properties:
                            name:
                              type: string
                              description: Name of the header.
                              minLength: 1
                            prefix:
                              type: string
                              description: Text before the value, such as "ApiKey ".
                            secretRef:
                              type: object
                              description: Where the value is kept.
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
                        maxItems: 16
                      skipTLSVerify:
                        type: boolean
                        description: Accept any TLS certificate from the Prometheus server. Default true.
                      step:
                        description: Distance between the samples of a range query. Default 30s.
                        x-kubernetes-int-or-string: true
                        pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                      metrics:
                        type: array
                        description: Paths or URLs of metric profiles. They need an indexer.
                        items:
                          type: string
                      alerts:
                        type: array
                        description: Paths or URLs of alert profiles.
                        items:
                          type: string
                      alias:
                        type: string
                        description: Name of the indexer, for quantilesIndexer and timeseriesIndexer. Default indexer-<position>.
                      indexer:
                        type: object
                        description: Where this endpoint's documents, and those of the measurements, are stored.
                        properties:
                          type:
                            type: string
                            description: JSON files, Elasticsearch, OpenSearch, or Prometheus blocks.
                            enum:
                              - local
                              - elastic
                              - opensearch
                              - tsdb
                          esServers:
                            type: array
                            description: URLs of the Elasticsearch or OpenSearch nodes; the next is tried when one fails.
                            items:
                              type: string
                          defaultIndex:
                            type: string
                            description: Index to write to, in lower case. It is created if need be.
                          insecureSkipVerify:
                            type: boolean
                            description: Accept any TLS certificate from esServers.
                          token:
                            type: string
                            description: Bearer token. It wins over username and password. In a BurnerJob, prefer tokenSecretRef.
                          tokenSecretRef:
                            type: object
                            description: Where the bearer token is kept. Read again when it is refused.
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
                          tokenFile:
                            type: string
                            description: File that holds the bearer token. Read again when it is refused.
                          username:
                            type: string
                            description: User for basic authentication.
                          password:
                            type: string
                            description: Password for basic authentication. In a BurnerJob, prefer passwordSecretRef.
                          passwordSecretRef:
                            type: object
                            description: Where the password is kept.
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
                          headers:
                            type: object
                            description: Further HTTP headers, such as X-Scope-OrgID. For a secret value, use headersFrom.
                            additionalProperties:
                              type: string
                          headersFrom:
                            type: array
                            description: HTTP headers whose values are kept in Secrets. Read again when they are refused.
                            items:
                              type: object
                              description: One header.
                              required:
                                - name
                                - secretRef
                              properties:
                                name:
                                  type: string
                                  description: Name of the header.
                                  minLength: 1
                                prefix:
                                  type: string
                                  description: Text before the value, such as "ApiKey ".
                                secretRef:
                                  type: object
                                  description: Where the value is kept.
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
                            maxItems: 16
                          metricsDirectory:
                            type: string
                            description: Where local and tsdb write, and where the others keep what they could not deliver. Default
                              collected-metrics-<uuid>.
                          createTarball:
                            type: boolean
                            description: Pack metricsDirectory when the run ends.
                          tarballName:
                            type: string
                            description: Path of the tarball. Default kube-burner-metrics.tgz.
                jobs:
                  type: array
                  description: The jobs, run in this order.
                  items:
                    type: object
                    description: One phase of the workload.
                    required:
                      - name
                    properties:
                      name:
                        type: string
                        description: Unique name; the value of the label kube-burner.io/job.
                        pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                        maxLength: 63
                      jobType:
                        type: string
                        description: What the job does. Default create.
                        enum:
                          - create
                          - delete
                          - read
                          - patch
                          - kubevirt
                          - traffic
                      jobIterations:
                        type: integer
                        description: How many times the objects are gone through. Default 1.
                        minimum: 0
                      objects:
                        type: array
                        description: What each iteration creates or acts on.
                        items:
                          type: object
                          description: Objects to create, or to act on.
                          properties:
                            objectTemplate:
                              type: string
                              description: "Path or URL of a Go template: the objects to create, or the patch."
                            replicas:
                              type: integer
                              description: Copies per iteration; below 1 skips the entry. Default 1.
                            inputVars:
                              type: object
                              description: Variables for the template, or the options of a KubeVirt operation.
                              x-kubernetes-preserve-unknown-fields: true
                            kind:
                              type: string
                              description: Kind to delete, read or patch.
                            apiVersion:
                              type: string
                              description: Picks the API group of `kind`. Default v1.
                            labelSelector:
                              type: object
                              description: Labels of the objects to act on. Required unless the job creates.
                              additionalProperties:
                                type: string
                            patchType:
                              type: string
                              description: How a patch job applies the template.
                              enum:
                                - application/json-patch+json
                                - application/merge-patch+json
                                - application/strategic-merge-patch+json
                                - application/apply-patch+yaml
                            kubeVirtOp:
                              type: string
                              description: What a kubevirt job does to each virtual machine.
                              enum:
                                - start
                                - stop
                                - restart
                                - pause
                                - unpause
                                - migrate
                                - add-volume
                                - remove-volume
                            wait:
                              type: boolean
                              description: Wait for these objects when the job waits. Default true.
                            waitOptions:
                              type: object
                              description: What "ready" means for this object, in place of the built-in rule.
                              properties:
                                apiVersion:
                                  type: string
                                  description: API version of `kind`.
                                kind:
                                  type: string
                                  description: Wait for objects of this kind, such as the Pods of a Deployment.
                                labelSelector:
                                  type: object
                                  description: Wait for the objects with these labels.
                                  additionalProperties:
                                    type: string
                                customStatusPaths:
                                  type: array
                                  description: Ready once every expression gives its value.
                                  items:
                                    type: object
                                    description: One check.
                                    required:
                                      - key
                                      - value
                                    properties:
                                      key:
                                        type: string
                                        description: A jq expression, applied to .status.
                                        minLength: 1
                                      value:
                                        type: string
                                        description: The text that one of its outputs must equal.
                            runOnce:
                              type: boolean
                              description: Only in the first iteration.
                            repeatEveryNIterations:
                              type: integer
                              description: Only in every Nth iteration; the template sees Iteration divided by N.
                              minimum: 1
                            churn:
                              type: boolean
                              description: Take part in churn. Default true.
                            group:
                              type: object
                              description: Groups run one after the other, by ascending id, each through all iterations.
                              properties:
                                id:
                                  type: integer
                                  description: Position of the group. Default 0.
                                  minimum: 0
                                gc:
                                  type: boolean
                                  description: Delete these objects when the group is done.
                                pauseBeforeGC:
                                  description: Pause once the group is ready; the longest of the group counts.
                                  x-kubernetes-int-or-string: true
                                  pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                                pauseAfterGC:
                                  description: Pause after the deletion; the longest of the group counts.
                                  x-kubernetes-int-or-string: true
                                  pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                      concurrent:
                        type: boolean
                        description: Start with the job before it, not after it.
                      requests:
                        type: array
                        description: The mix that a traffic job sends.
                        items:
                          type: object
                          description: One sort of request.
                          required:
                            - verb
                          properties:
                            verb:
                              type: string
                              description: A create is followed by a delete. A patch changes only objects that the run has made.
                              enum:
                                - get
                                - list
                                - watch
                                - patch
                                - create
                            weight:
                              type: number
                              description: Its part of the mix, relative to the others. Default 1.
                              minimum: 0
                            alias:
                              type: string
                              description: Ends its name in apiLatency, as in "list pods/<alias>".
                              pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                              maxLength: 63
                            kind:
                              type: string
                              description: Kind of the objects. Required unless a template gives it.
                            apiVersion:
                              type: string
                              description: Picks the API group of `kind`.
                            namespace:
                              type: string
                              description: "Default: the job's namespace, or else all."
                              pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                              maxLength: 63
                            name:
                              type: string
                              description: Only the object of this name.
                              minLength: 1
                            labelSelector:
                              type: object
                              description: Only objects with these labels.
                              additionalProperties:
                                type: string
                            fieldSelector:
                              type: string
                              description: Only objects with these fields, such as spec.nodeName=node-1.
                            mode:
                              type: string
                              description: "get, list: up to date (default), with resourceVersion=0, or a list in pages."
                              enum:
                                - consistent
                                - cached
                                - paged
                            pageSize:
                              type: integer
                              description: "list: objects per page; it implies mode paged. Default 500."
                              minimum: 1
                            hold:
                              description: "watch: how long each stays open. Default 10s."
                              x-kubernetes-int-or-string: true
                              pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                            objectTemplate:
                              type: string
                              description: "create, patch: Go template of the object or the patch."
                            inputVars:
                              type: object
                              description: Variables for the template.
                              x-kubernetes-preserve-unknown-fields: true
                            patchType:
                              type: string
                              description: "How the template is applied. Default: as a merge patch."
                              enum:
                                - application/json-patch+json
                                - application/merge-patch+json
                                - application/strategic-merge-patch+json
                                - application/apply-patch+yaml
                        maxItems: 15
                      duration:
                        description: How long a traffic job sends.
                        x-kubernetes-int-or-string: true
                        pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                      qps:
                        type: number
                        description: Requests per second. Default 5.
                      burst:
                        type: integer
                        description: Requests that may go at once at the start and after a pause. Default 10; for traffic, 1.
                      arrival:
                        type: string
                        description: "Spacing of the requests: even (default), or random with qps as the mean."
                        enum:
                          - even
                          - poisson
                      namespace:
                        type: string
                        description: Namespace, or the base of their names, for objects that name none.
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                        maxLength: 63
                      namespacedIterations:
                        type: boolean
                        description: Use <namespace>-0, <namespace>-1 and so on. Default true.
                      iterationsPerNamespace:
                        type: integer
                        description: Iterations that share a namespace. Default 1.
                        minimum: 1
                      preCreateNamespaces:
                        type: boolean
                        description: Create all namespaces before the first object.
                      namespaceLabels:
                        type: object
                        description: Labels for the namespaces that the job creates.
                        additionalProperties:
                          type: string
                      namespaceAnnotations:
                        type: object
                        description: Annotations for the namespaces that the job creates.
                        additionalProperties:
                          type: string
                      cleanup:
                        type: boolean
                        description: Before the run, delete what earlier runs of this job left. Default true.
                      gc:
                        type: boolean
                        description: Delete what the job created when it ends.
                      podWait:
                        type: boolean
                        description: "Wait for the objects after each iteration. Needs waitWhenFinished: false."
                      waitWhenFinished:
                        type: boolean
                        description: Wait for the objects after the last iteration. Default true.
                      waitFor:
                        type: array
                        description: Wait only for these kinds. Default all.
                        items:
                          type: string
                      maxWaitTimeout:
                        description: "Limit for each wait. Default: the timeout of the run."
                        x-kubernetes-int-or-string: true
                        pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                      waitForDeletion:
                        type: boolean
                        description: Wait until deleted objects are gone. Default true.
                      verifyObjects:
                        type: boolean
                        description: Count the objects in the cluster afterwards. Default true.
                      errorOnVerify:
                        type: boolean
                        description: A wrong count fails the run. Default true.
                      jobIterationDelay:
                        description: Pause between iterations.
                        x-kubernetes-int-or-string: true
                        pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                      jobPause:
                        description: Pause after the job, while measurements go on.
                        x-kubernetes-int-or-string: true
                        pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                      executionMode:
                        type: string
                        description: For patch jobs (default parallel) and kubevirt jobs (default sequential).
                        enum:
                          - parallel
                          - sequential
                      objectDelay:
                        description: Pause after each entry of objects, in sequential mode.
                        x-kubernetes-int-or-string: true
                        pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                      objectWait:
                        type: boolean
                        description: Wait after each entry of objects, in sequential mode.
                      preLoadImages:
                        type: boolean
                        description: Pull the images onto the nodes before the run. Default true.
                      preLoadPeriod:
                        description: Limit for pulling. Default 10m.
                        x-kubernetes-int-or-string: true
                        pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                      preLoadNodeLabels:
                        type: object
                        description: Pull only onto nodes with these labels.
                        additionalProperties:
                          type: string
                      defaultMissingKeysWithZero:
                        type: boolean
                        description: A variable that a template misses prints <no value> and is no error.
                      churnConfig:
                        type: object
                        description: Delete and re-create a share of the objects, again and again. On if cycles or duration is set.
                        properties:
                          cycles:
                            type: integer
                            description: Stop after this many cycles.
                            minimum: 0
                          duration:
                            description: Start no cycle after this time.
                            x-kubernetes-int-or-string: true
                            pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                          percent:
                            type: integer
                            description: Share per cycle, rounded down, but at least one.
                            minimum: 0
                            maximum: 100
                          delay:
                            description: Pause between cycles.
                            x-kubernetes-int-or-string: true
                            pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                          deleteDelay:
                            description: Pause between deletion and re-creation.
                            x-kubernetes-int-or-string: true
                            pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                          mode:
                            type: string
                            description: A random range of namespaces (default), or the oldest objects.
                            enum:
                              - namespaces
                              - objects
                          deletionStrategy:
                            type: string
                            description: Replaces the global strategy during churn. default deletes namespaces whole; gvr deletes their objects one
                              by one first.
                            enum:
                              - default
                              - gvr
                      incrementalLoad:
                        type: object
                        description: Run the job in steps of growing size. Each is created, measured and deleted.
                        properties:
                          startIterations:
                            type: integer
                            description: Size of the first step. Default jobIterations.
                            minimum: 0
                          totalIterations:
                            type: integer
                            description: Size of the last step. Default startIterations.
                            minimum: 0
                          stepDelay:
                            description: Pause between steps.
                            x-kubernetes-int-or-string: true
                            pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                          stopOnBreach:
                            type: boolean
                            description: End at the first step that misses a threshold; the largest that held is the capacity.
                          healthCheckScript:
                            type: string
                            description: Path or URL of a shell script to run after each step, in place of the built-in check.
                          pattern:
                            type: object
                            description: How the size grows.
                            properties:
                              type:
                                type: string
                                description: Default linear.
                                enum:
                                  - linear
                                  - exponential
                              linear:
                                type: object
                                description: Growth by a fixed amount.
                                properties:
                                  stepSize:
                                    type: integer
                                    description: Iterations added per step. Default 1.
                                    minimum: 0
                                  minSteps:
                                    type: integer
                                    description: Take smaller steps if there would be fewer increases than this.
                                    minimum: 0
                              exponential:
                                type: object
                                description: Growth by a factor.
                                properties:
                                  base:
                                    type: number
                                    description: The factor. Default 2.
                                    minimum: 0
                                  maxIncrease:
                                    type: integer
                                    description: The most iterations that one step adds.
                                    minimum: 0
                                  warmupSteps:
                                    type: integer
                                    description: Steps that add startIterations before the factor applies.
                                    minimum: 0
                      watchers:
                        type: array
                        description: Watches held open during the job, as load.
                        items:
                          type: object
                          description: Watches on one kind.
                          required:
                            - kind
                          properties:
                            kind:
                              type: string
                              description: Kind to watch.
                            apiVersion:
                              type: string
                              description: API version of the kind.
                            labelSelector:
                              type: object
                              description: Watch only objects with these labels.
                              additionalProperties:
                                type: string
                            replicas:
                              type: integer
                              description: Number of watches; below 1 skips the entry. Default 1.
                              maximum: 10000
                      hooks:
                        type: array
                        description: Commands to run around the job.
                        items:
                          type: object
                          description: One command.
                          required:
                            - cmd
                            - when
                          properties:
                            cmd:
                              type: array
                              description: Program and arguments; no shell is involved.
                              items:
                                type: string
                              minItems: 1
                            when:
                              type: string
                              description: The stage at which it runs.
                              enum:
                                - beforeJobExecution
                                - afterJobExecution
                                - onEachIteration
                                - beforeChurn
                                - afterChurn
                                - beforeCleanup
                                - afterCleanup
                                - beforeGC
                                - afterGC
                            background:
                              type: boolean
                              description: Go on at once, and collect the result when the job ends.
                      beforeCleanup:
                        type: string
                        description: A script file or a shell command, run as a hook at the stage beforeCleanup.
                      measurements:
                        type: array
                        description: Measurements of this job; they replace global ones of the same name.
                        items:
                          type: object
                          description: One measurement and its options.
                          required:
                            - name
                          properties:
                            name:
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
                        maxItems: 20
                      metricsAggregate:
                        type: boolean
                        description: Measure this job and the next as one.
                      metricsClosing:
                        type: string
                        description: End of the range for Prometheus queries. Default afterJobPause.
                        enum:
                          - afterJob
                          - afterJobPause
                          - afterMeasurements
                      skipIndexing:
                        type: boolean
                        description: Send no documents of this job to the indexers.
                  maxItems: 200
                config:
                  type: string
                  description: "In place of global, metricsEndpoints and jobs: path or URL of a kube-burner config."
                  minLength: 1
                set:
                  type: array
                  description: Overrides for the config, such as jobs.0.qps=9.
                  items:
                    type: string
                vars:
                  type: object
                  description: Variables for the config, and what `env` gives in templates. They win over varsFrom.
                  additionalProperties:
                    type: string
                varsFrom:
                  type: array
                  description: Secrets and ConfigMaps whose keys become variables; later ones win.
                  items:
                    type: object
                    description: One source.
                    properties:
                      secretRef:
                        type: object
                        description: A Secret.
                        required:
                          - name
                        properties:
                          name:
                            type: string
                            description: Name of the object, in the same namespace.
                            minLength: 1
                      configMapRef:
                        type: object
                        description: A ConfigMap.
                        required:
                          - name
                        properties:
                          name:
                            type: string
                            description: Name of the object, in the same namespace.
                            minLength: 1
                    minProperties: 1
                    maxProperties: 1
                files:
                  type: object
                  description: "Templates, profiles and scripts: text by path. They win over filesFrom."
                  additionalProperties:
                    type: string
                filesFrom:
                  type: array
                  description: ConfigMaps whose keys become files; later ones win.
                  items:
                    type: object
                    description: One source.
                    required:
                      - configMapRef
                    properties:
                      configMapRef:
                        type: object
                        description: A ConfigMap.
                        required:
                          - name
                        properties:
                          name:
                            type: string
                            description: Name of the object, in the same namespace.
                            minLength: 1
                      prefix:
                        type: string
                        description: Put before each key, such as templates/.
                metadata:
                  type: object
                  description: Added to every indexed document, as kube-burner's --user-metadata is.
                  x-kubernetes-preserve-unknown-fields: true
                measurementRefs:
                  type: array
                  description: Measurements to take during every job. The run waits until they exist.
                  items:
                    type: object
                    description: A Measurement.
                    required:
                      - name
                    properties:
                      name:
                        type: string
                        description: Name of the object, in the same namespace.
                        minLength: 1
                  maxItems: 20
                eventSinkRef:
                  type: object
                  description: The EventSink that hears of starts, ends, churn cycles, breaches and alerts.
                  required:
                    - name
                  properties:
                    name:
                      type: string
                      description: Name of the object, in the same namespace.
                      minLength: 1
                hookImage:
                  type: string
                  description: "Image of the pod that hooks run in; it needs sh. Default: the operator's --hook-image."
                suspend:
                  type: boolean
                  description: Start no run, and hold the present one. It goes on when this is false again.
                rerunOnChange:
                  type: boolean
                  description: Start a run when a Measurement, ConfigMap or Secret in measurementRefs, filesFrom or varsFrom changes.
                deletionPolicy:
                  type: string
                  description: Whether deleting the BurnerJob deletes what it created. Default Delete.
                  enum:
                    - Delete
                    - Orphan
                dryRun:
                  type: boolean
                  description: Create nothing; report counts, duration, missing permissions and rejections.
                abortOn:
                  type: object
                  description: Stop the load when the cluster suffers. Results are kept and gc runs.
                  properties:
                    apiErrorPercent:
                      type: number
                      description: Share of attempts in the window that got 429, 5xx or no answer.
                      minimum: 0
                      maximum: 100
                    apiLatency:
                      description: P99 of the run's attempts in the window.
                      x-kubernetes-int-or-string: true
                      pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                    nodesNotReady:
                      type: integer
                      description: Number of nodes that are not Ready.
                      minimum: 1
                    window:
                      description: How far back the two API limits look. Default 30s.
                      x-kubernetes-int-or-string: true
                      pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                runners:
                  type: object
                  description: Run in several pods, as an Indexed Job, and not in the operator.
                  required:
                    - count
                  properties:
                    count:
                      type: integer
                      description: Number of pods that share the iterations and the qps.
                      minimum: 1
                      maximum: 64
                    resources:
                      type: object
                      description: Requests and limits of each pod.
                      x-kubernetes-preserve-unknown-fields: true
                    nodeSelector:
                      type: object
                      description: Labels of the nodes that the pods may run on.
                      additionalProperties:
                        type: string
                    tolerations:
                      type: array
                      description: Tolerations of the pods.
                      items:
                        type: object
                        description: A toleration, as in a pod.
                        x-kubernetes-preserve-unknown-fields: true
                    env:
                      type: array
                      description: Variables of the pods, as for a proxy or a company's CA.
                      items:
                        type: object
                        description: A variable, as in a pod.
                        x-kubernetes-preserve-unknown-fields: true
                    volumes:
                      type: array
                      description: Further volumes of the pods.
                      items:
                        type: object
                        description: A volume, as in a pod.
                        x-kubernetes-preserve-unknown-fields: true
                    volumeMounts:
                      type: array
                      description: Where those are mounted.
                      items:
                        type: object
                        description: A mount, as in a container.
                        x-kubernetes-preserve-unknown-fields: true
                    startTimeout:
                      description: A runner that is absent for this long is lost, which fails the run. Default 5m.
                      x-kubernetes-int-or-string: true
                      pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                baseline:
                  type: object
                  description: Fail the run as Regressed if it is slower than an earlier one, beyond both the tolerance and sampling
                    noise.
                  properties:
                    name:
                      type: string
                      description: "The BurnerJob, in the same namespace, whose last passing run is the baseline. Default: this one."
                      minLength: 1
                    required:
                      type: boolean
                      description: Fail the run if there is nothing to compare with. Otherwise status.baseline says so.
                    tolerances:
                      type: array
                      description: Changes to the default tolerance.
                      items:
                        type: object
                        description: How much slower some latencies may get. Of the entries that match, the last counts.
                        properties:
                          job:
                            type: string
                            description: Only in this job. Default all.
                          measurement:
                            type: string
                            description: Only of this measurement, such as podLatency. Default all.
                          conditionType:
                            type: string
                            description: Only this stage, such as Ready. Default all.
                          metric:
                            type: string
                            description: Only this statistic. Default all.
                            enum:
                              - P50
                              - P95
                              - P99
                              - Avg
                          percent:
                            type: number
                            description: Allowed increase over the baseline. Default 10.
                            minimum: 0
                          absolute:
                            description: An increase up to this is always allowed. Default 10ms.
                            x-kubernetes-int-or-string: true
                            pattern: ^([0-9]+|(([0-9]+(\.[0-9]*)?|\.[0-9]+)(ns|us|µs|ms|s|m|h))+)$
                      maxItems: 50
                schedule:
                  type: object
                  description: Repeat the run. A time that falls within a run is skipped.
                  required:
                    - cron
                  properties:
                    cron:
                      type: string
                      description: Five cron fields, or six with seconds first.
                      minLength: 1
                    timeZone:
                      type: string
                      description: An IANA time zone. Default UTC.
                historyLimit:
                  type: integer
                  description: Runs kept in status.history, each with its results. Default 10.
                  minimum: 1
                  maximum: 50
              x-kubernetes-validations:
                - rule: has(self.workload) || has(self.config) || (has(self.jobs) && size(self.jobs) > 0)
                  message: set jobs or config, or name a built-in workload
                - rule: "!has(self.workload) || !(has(self.jobs) || has(self.config))"
                  message: workload stands in place of jobs and config
                - rule: "!has(self.config) || !(has(self.jobs) || has(self.global) || has(self.metricsEndpoints))"
                  message: "config stands in place of global, metricsEndpoints and jobs: set one or the other"
            status:
              type: object
              description: Progress, verdict and results of the latest run.
              properties:
                phase:
                  type: string
                  description: Where the run stands.
                  enum:
                    - Pending
                    - Running
                    - Suspended
                    - Succeeded
                    - Failed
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
                uuid:
                  type: string
                  description: "Identity of the run: the label kube-burner.io/uuid."
                specHash:
                  type: string
                  description: Digest of the spec, without suspend, that the run was started for.
                inputs:
                  type: array
                  description: What the run read besides its spec. The condition UpToDate sums it up.
                  items:
                    type: object
                    description: One input.
                    required:
                      - kind
                      - name
                      - digest
                    properties:
                      kind:
                        type: string
                        description: Its kind.
                        enum:
                          - Measurement
                          - ConfigMap
                          - Secret
                      name:
                        type: string
                        description: Its name.
                      digest:
                        type: string
                        description: Stands for its content when the run began. A Secret's content cannot be guessed from it.
                      change:
                        type: string
                        description: What has become of it since.
                        enum:
                          - Changed
                          - Deleted
                          - Unreadable
                lastHandledRun:
                  type: string
                  description: The value of the annotation burner-operator.io/run that was last acted on.
                nextScheduleTime:
                  type: string
                  description: When the schedule starts the next run.
                  format: date-time
                startTime:
                  type: string
                  description: When the run began.
                  format: date-time
                endTime:
                  type: string
                  description: When the run ended.
                  format: date-time
                interruptions:
                  type: integer
                  description: How often the run was resumed after a crash or a hand-over.
                progress:
                  type: string
                  description: Objects done out of those planned, over all jobs.
                p99:
                  type: number
                  description: The worst P99 of Ready, or else of any quantile, in milliseconds.
                jobs:
                  type: array
                  description: The jobs of the run.
                  items:
                    type: object
                    description: Progress and results of one job.
                    required:
                      - name
                      - jobType
                      - phase
                      - objects
                      - qps
                    properties:
                      name:
                        type: string
                        description: Name of the job.
                      jobType:
                        type: string
                        description: What it does.
                        enum:
                          - create
                          - delete
                          - read
                          - patch
                          - kubevirt
                          - traffic
                      phase:
                        type: string
                        description: Where it stands.
                        enum:
                          - Pending
                          - Running
                          - Succeeded
                          - Failed
                      startTime:
                        type: string
                        description: When it began.
                        format: date-time
                      endTime:
                        type: string
                        description: When it ended.
                        format: date-time
                      objects:
                        type: object
                        description: Objects created, or calls made on objects.
                        required:
                          - expected
                          - succeeded
                          - failed
                        properties:
                          expected:
                            type: integer
                            description: As planned.
                          succeeded:
                            type: integer
                            description: Accepted by the API server.
                          failed:
                            type: integer
                            description: Refused, or given up after retries.
                      qps:
                        type: object
                        description: Requests per second.
                        required:
                          - requested
                        properties:
                          requested:
                            type: number
                            description: As configured.
                          achieved:
                            type: number
                            description: As sent, retries included, leaving out the opening burst and the pauses.
                          accepted:
                            type: number
                            description: As the API server answered with success.
                          limitedBy:
                            type: string
                            description: "Why achieved is over 5% short: our CPU, the memory for unanswered calls, or answers that the job had to
                              wait for."
                            enum:
                              - cpu
                              - memory
                              - server
                      measurements:
                        type: array
                        description: Latencies, in milliseconds.
                        items:
                          type: object
                          description: The result of one measurement.
                          required:
                            - name
                            - samples
                            - quantiles
                          properties:
                            name:
                              type: string
                              description: The measurement.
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
                      errors:
                        type: array
                        description: Failed calls, by class.
                        items:
                          type: object
                          description: One class of errors.
                          required:
                            - class
                            - count
                            - message
                          properties:
                            class:
                              type: string
                              description: The API server's reason, such as Conflict, or NoAnswer.
                            count:
                              type: integer
                              description: Calls that failed so.
                            message:
                              type: string
                              description: The first such error.
                      throttling:
                        type: array
                        description: Where the API server throttled the job.
                        items:
                          type: object
                          description: Attempts that one priority level refused. A 429 from elsewhere names none.
                          required:
                            - refused
                          properties:
                            priorityLevel:
                              type: string
                              description: Its name, or its UID if the account may not list priority levels.
                            flowSchema:
                              type: string
                              description: The flow schema that put the calls there, likewise.
                            refused:
                              type: integer
                              description: Attempts that were answered 429.
                      churn:
                        type: object
                        description: Churn so far.
                        required:
                          - cycles
                          - objects
                          - startTime
                        properties:
                          cycles:
                            type: integer
                            description: Finished cycles.
                          objects:
                            type: integer
                            description: Objects deleted and created again.
                          startTime:
                            type: string
                            description: When churn began.
                            format: date-time
                          endTime:
                            type: string
                            description: When churn ended.
                            format: date-time
                      steps:
                        type: array
                        description: Finished steps of an incremental load.
                        items:
                          type: object
                          description: One step of an incremental load.
                          required:
                            - iterations
                            - runId
                            - startTime
                            - endTime
                            - passed
                            - objects
                            - qps
                          properties:
                            iterations:
                              type: integer
                              description: Size of the step.
                            runId:
                              type: string
                              description: Value of the label kube-burner.io/runid, and incrementalLoadUUID in documents.
                            startTime:
                              type: string
                              description: When the step began.
                              format: date-time
                            endTime:
                              type: string
                              description: When its measurements ended.
                              format: date-time
                            passed:
                              type: boolean
                              description: Whether it met every threshold.
                            objects:
                              type: object
                              description: Objects created, or calls made on objects.
                              required:
                                - expected
                                - succeeded
                                - failed
                              properties:
                                expected:
                                  type: integer
                                  description: As planned.
                                succeeded:
                                  type: integer
                                  description: Accepted by the API server.
                                failed:
                                  type: integer
                                  description: Refused, or given up after retries.
                            qps:
                              type: object
                              description: Requests per second.
                              required:
                                - requested
                              properties:
                                requested:
                                  type: number
                                  description: As configured.
                                achieved:
                                  type: number
                                  description: As sent, retries included, leaving out the opening burst and the pauses.
                                accepted:
                                  type: number
                                  description: As the API server answered with success.
                                limitedBy:
                                  type: string
                                  description: "Why achieved is over 5% short: our CPU, the memory for unanswered calls, or answers that the job had to
                                    wait for."
                                  enum:
                                    - cpu
                                    - memory
                                    - server
                            measurements:
                              type: array
                              description: Latencies, in milliseconds.
                              items:
                                type: object
                                description: The result of one measurement.
                                required:
                                  - name
                                  - samples
                                  - quantiles
                                properties:
                                  name:
                                    type: string
                                    description: The measurement.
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
                      metricsEndTime:
                        type: string
                        description: Where its range for Prometheus queries ends, as metricsClosing says.
                        format: date-time
                      completedIterations:
                        type: integer
                        description: Iterations that a resumed patch, read or kubevirt job does not repeat.
                      completedSeconds:
                        type: number
                        description: The part of its duration that a resumed traffic job does not repeat.
                      completedGroups:
                        type: integer
                        description: Groups that a resumed create job does not repeat.
                problems:
                  type: array
                  description: Everything that went wrong; the first is the reason of the conditions.
                  items:
                    type: object
                    description: One problem.
                    required:
                      - reason
                      - message
                    properties:
                      reason:
                        type: string
                        description: Its kind.
                      message:
                        type: string
                        description: What to fix.
                warnings:
                  type: array
                  description: What deserves a look but fails nothing, such as old spellings.
                  items:
                    type: string
                activity:
                  type: string
                  description: What the run is doing now.
                stage:
                  type: string
                  description: How far the run has got; a resumed run goes on from here.
                  enum:
                    - Preparing
                    - Loading
                    - Finishing
                elapsedSeconds:
                  type: number
                  description: Running time so far, without suspensions.
                inventory:
                  type: array
                  description: Kinds that runs have created, so that deletion knows where to look.
                  items:
                    type: object
                    description: One kind.
                    required:
                      - apiVersion
                      - kind
                    properties:
                      apiVersion:
                        type: string
                        description: Its API version.
                      kind:
                        type: string
                        description: Its name.
                      namespaces:
                        type: array
                        description: Where to look if the account may not list the kind across the cluster.
                        items:
                          type: string
                          description: A namespace.
                sizing:
                  type: object
                  description: How a built-in workload was sized when the run began.
                  required:
                    - nodes
                    - pods
                  properties:
                    nodes:
                      type: integer
                      description: Nodes that could take its pods.
                    pods:
                      type: integer
                      description: Pods that it adds to them.
                dryRun:
                  type: object
                  description: What the run would do.
                  required:
                    - objects
                    - estimatedSeconds
                    - missingPermissions
                    - rejections
                    - unchecked
                  properties:
                    objects:
                      type: array
                      description: Objects that it would create.
                      items:
                        type: object
                        description: One kind.
                        required:
                          - kind
                          - count
                        properties:
                          kind:
                            type: string
                            description: The kind.
                          count:
                            type: integer
                            description: How many.
                    estimatedSeconds:
                      type: number
                      description: Sending and pauses; time spent waiting for the cluster is not known.
                    missingPermissions:
                      type: array
                      description: What the account may not do.
                      items:
                        type: string
                        description: Verb, resource and place.
                    rejections:
                      type: array
                      description: What the API server refuses.
                      items:
                        type: string
                        description: The template and the server's message.
                    unchecked:
                      type: array
                      description: What the API server could not be asked about.
                      items:
                        type: string
                        description: The template and the cause.
                calls:
                  type: object
                  description: The calls that the run has made to the API server.
                  required:
                    - workload
                    - own
                  properties:
                    workload:
                      type: object
                      description: "Those that its jobs ask for: their objects, namespaces and watchers."
                      required:
                        - count
                        - bytes
                      properties:
                        count:
                          type: integer
                          description: Attempts.
                        bytes:
                          type: integer
                          description: Their bodies, sent and received.
                    own:
                      type: object
                      description: Those that it makes to check, wait, measure and delete what it made.
                      required:
                        - count
                        - bytes
                      properties:
                        count:
                          type: integer
                          description: Attempts.
                        bytes:
                          type: integer
                          description: Their bodies, sent and received.
                capacity:
                  type: object
                  description: What incrementalLoad.stopOnBreach found.
                  required:
                    - job
                    - iterations
                  properties:
                    job:
                      type: string
                      description: The job.
                    iterations:
                      type: integer
                      description: The largest step that met every threshold; 0 if none did.
                    breachedAt:
                      type: integer
                      description: The first step that missed one. Absent if all held.
                alerts:
                  type: array
                  description: Alerts that fired.
                  items:
                    type: object
                    description: One alert.
                    required:
                      - severity
                      - description
                    properties:
                      severity:
                        type: string
                        description: warning, error or critical.
                      description:
                        type: string
                        description: Its rendered description.
                      job:
                        type: string
                        description: The job during which it fired.
                      timestamp:
                        type: string
                        description: Its first sample.
                        format: date-time
                baseline:
                  type: object
                  description: The comparison with the baseline.
                  required:
                    - message
                  properties:
                    uuid:
                      type: string
                      description: The run that was compared with. Absent if there was none.
                    message:
                      type: string
                      description: The outcome.
                pendingEvents:
                  type: array
                  description: Events that the EventSink has not yet taken.
                  items:
                    type: object
                    description: One event.
                    required:
                      - key
                      - labels
                    properties:
                      key:
                        type: string
                        description: Its Idempotency-Key.
                      labels:
                        type: object
                        description: Its labels.
                        additionalProperties:
                          type: string
                history:
                  type: array
                  description: Finished runs, the latest first.
                  items:
                    type: object
                    description: One finished run.
                    required:
                      - uuid
                      - phase
                      - reason
                      - startTime
                      - endTime
                    properties:
                      uuid:
                        type: string
                        description: Its identity.
                      phase:
                        type: string
                        description: How it ended.
                        enum:
                          - Succeeded
                          - Failed
                      reason:
                        type: string
                        description: The reason of its conditions.
                      message:
                        type: string
                        description: The start of their message.
                      startTime:
                        type: string
                        description: When it began.
                        format: date-time
                      endTime:
                        type: string
                        description: When it ended.
                        format: date-time
                      progress:
                        type: string
                        description: Objects done out of those planned, over all jobs.
                      p99:
                        type: number
                        description: The worst P99 of Ready, or else of any quantile, in milliseconds.
              default:
                observedGeneration: -1
