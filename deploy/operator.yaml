# Generated from charts/burner-operator by `npm run generate:deploy`.
---
# Source: burner-operator/templates/operator-rbac.yaml
apiVersion: v1
kind: ServiceAccount
metadata:
  name: burner-operator
  namespace: "burner-system"
  labels:
    app.kubernetes.io/name: burner-operator
---
# Source: burner-operator/templates/operator-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: burner-operator
  labels:
    app.kubernetes.io/name: burner-operator
rules:
  # patch sets finalizers.
  - apiGroups: [burner-operator.io]
    resources: [burnerjobs]
    verbs: [get, list, watch, patch]
  - apiGroups: [burner-operator.io]
    resources: [measurements, eventsinks]
    verbs: [get, list, watch]
  - apiGroups: [burner-operator.io]
    resources: [burnerjobs/status, measurements/status, eventsinks/status]
    verbs: [update, patch]
  - apiGroups: [burner-operator.io]
    resources: [burnerjobs/finalizers]
    verbs: [update]
  - apiGroups: [""]
    resources: [events]
    verbs: [get, create, patch]
  # The records of runs.
  - apiGroups: [""]
    resources: [configmaps]
    verbs: [get, create, update, delete]
  # All that a run or a measurement does, it does as one of these accounts.
  - apiGroups: [""]
    resources: [serviceaccounts]
    resourceNames: ["burner-runner"]
    verbs: [impersonate]
  # To see whether the namespace of an EventSink assigns its pods' ids, as OpenShift's do.
  - apiGroups: [""]
    resources: [namespaces]
    verbs: [get]
  # The parts of an EventSink.
  - apiGroups: [""]
    resources: [services, persistentvolumeclaims]
    verbs: [get, list, watch, create, update, delete]
  - apiGroups: [apps]
    resources: [statefulsets]
    verbs: [get, list, watch, create, update, delete]
  - apiGroups: [networking.k8s.io]
    resources: [networkpolicies]
    verbs: [get, list, watch, create, update, delete]
  - apiGroups: [monitoring.coreos.com]
    resources: [servicemonitors]
    verbs: [get, list, watch, create, update, delete]
---
# Source: burner-operator/templates/runner-rbac.yaml
# Grants nothing until it is bound.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: burner-runner
  labels:
    app.kubernetes.io/name: burner-operator
  annotations: {argocd.argoproj.io/sync-wave: "-1"}
rules:
  - apiGroups: [""]
    resources: [namespaces]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [""]
    resources: [pods, services, configmaps, secrets, persistentvolumeclaims, replicationcontrollers]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [apps]
    resources: [deployments, replicasets, statefulsets, daemonsets]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [batch]
    resources: [jobs, cronjobs]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [networking.k8s.io]
    resources: [networkpolicies]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [snapshot.storage.k8s.io]
    resources: [volumesnapshots]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [""]
    resources: [events, endpoints, pods/log]
    verbs: [get, list, watch]
  - apiGroups: [discovery.k8s.io]
    resources: [endpointslices]
    verbs: [get, list, watch]
  # Hooks, pprof, and the probes for Service and NetworkPolicy latency.
  - apiGroups: [""]
    resources: [pods/exec, pods/attach]
    verbs: [get, create]
  - apiGroups: [""]
    resources: [pods/ephemeralcontainers]
    verbs: [patch]
  - apiGroups: [""]
    resources: [nodes]
    verbs: [get, list, watch]
  # To name the priority level that throttles a run.
  - apiGroups: [flowcontrol.apiserver.k8s.io]
    resources: [flowschemas, prioritylevelconfigurations]
    verbs: [get, list]
  - nonResourceURLs: [/metrics]
    verbs: [get]
  - apiGroups: [networking.k8s.io]
    resources: [ingresses]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  # The built-in workload crd-scale.
  - apiGroups: [apiextensions.k8s.io]
    resources: [customresourcedefinitions]
    verbs: [get, list, watch, create, delete]
  - apiGroups: [scale.example.com]
    resources: ["*"]
    verbs: [get, list, watch, create, delete]
  - apiGroups: [kubevirt.io]
    resources: [virtualmachines, virtualmachineinstances, virtualmachineinstancereplicasets, virtualmachineinstancemigrations]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [subresources.kubevirt.io]
    resources:
      - virtualmachines/start
      - virtualmachines/stop
      - virtualmachines/restart
      - virtualmachines/addvolume
      - virtualmachines/removevolume
      - virtualmachineinstances/pause
      - virtualmachineinstances/unpause
      - virtualmachineinstances/addvolume
      - virtualmachineinstances/removevolume
    verbs: [update]
  - apiGroups: [snapshot.kubevirt.io]
    resources: [virtualmachinesnapshots, virtualmachinerestores]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  # CDI asks for datavolumes/source before it clones a volume.
  - apiGroups: [cdi.kubevirt.io]
    resources: [datavolumes, datavolumes/source, datasources]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
---
# Source: burner-operator/templates/user-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: burner-operator-view
  labels:
    app.kubernetes.io/name: burner-operator
    rbac.authorization.k8s.io/aggregate-to-view: "true"
rules:
  - apiGroups: [burner-operator.io]
    resources: [burnerjobs, measurements, eventsinks]
    verbs: [get, list, watch]
---
# Source: burner-operator/templates/user-rbac.yaml
# The built-in edit role can run a pod as any account of its namespace already, so this adds no power to it.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: burner-operator-edit
  labels:
    app.kubernetes.io/name: burner-operator
    rbac.authorization.k8s.io/aggregate-to-edit: "true"
rules:
  - apiGroups: [burner-operator.io]
    resources: [burnerjobs, measurements, eventsinks]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
---
# Source: burner-operator/templates/operator-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: burner-operator
  labels:
    app.kubernetes.io/name: burner-operator
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: burner-operator}
subjects:
  - {kind: ServiceAccount, name: burner-operator, namespace: "burner-system"}
---
# Source: burner-operator/templates/operator-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: burner-operator
  namespace: "burner-system"
  labels:
    app.kubernetes.io/name: burner-operator
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [create]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    resourceNames: [burner-operator]
    verbs: [get, update]
  # Its own pod, whose image it gives to sinks and runners.
  - apiGroups: [""]
    resources: [pods]
    verbs: [get]
---
# Source: burner-operator/templates/operator-rbac.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: burner-operator
  namespace: "burner-system"
  labels:
    app.kubernetes.io/name: burner-operator
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: burner-operator}
subjects:
  - {kind: ServiceAccount, name: burner-operator, namespace: "burner-system"}
---
# Source: burner-operator/templates/metrics.yaml
apiVersion: v1
kind: Service
metadata:
  name: burner-operator
  namespace: "burner-system"
  labels:
    app.kubernetes.io/name: burner-operator
spec:
  selector:
    app.kubernetes.io/name: burner-operator
  ports:
    - {name: metrics, port: 8080, targetPort: metrics}
---
# Source: burner-operator/templates/deployment.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: burner-operator
  namespace: "burner-system"
  labels:
    app.kubernetes.io/name: burner-operator
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: burner-operator
  template:
    metadata:
      labels:
        app.kubernetes.io/name: burner-operator
    spec:
      serviceAccountName: burner-operator
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: operator
          image: "burner-operator:0.1.0"
          imagePullPolicy: IfNotPresent
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
              - ALL
            readOnlyRootFilesystem: true
          args:
            - operator
            - --image-of-pod=$(POD_NAME)
            - --data-dir=/data
            - --lease-duration=15s
            - --max-concurrent-runs=8
          env:
            - {name: LOG_LEVEL, value: info}
            - {name: POD_NAME, valueFrom: {fieldRef: {fieldPath: metadata.name}}}
          ports:
            - {name: metrics, containerPort: 8080}
          startupProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 1
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            limits:
              memory: 2Gi
            requests:
              cpu: 250m
              memory: 256Mi
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: data, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
