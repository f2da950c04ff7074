# What kwok does in place of a kubelet and a volume provisioner.
apiVersion: kwok.x-k8s.io/v1alpha1
kind: Stage
metadata: { name: node-ready }
spec:
  resourceRef: { apiGroup: v1, kind: Node }
  selector:
    matchExpressions:
      - { key: '.status.conditions[] | select(.type == "Ready") | .status', operator: NotIn, values: ['True'] }
  steps:
    - patch:
        subresource: status
        root: status
        type: strategic
        template: |
          conditions:
          {{ range NodeConditions }}
          - { type: {{ .type }}, status: "{{ .status }}", reason: {{ .reason }}, lastHeartbeatTime: "{{ Now }}", lastTransitionTime: "{{ Now }}" }
          {{ end }}
          nodeInfo: { kubeletVersion: simulated, operatingSystem: linux, architecture: amd64 }
---
# A pod's annotation simulated.test/ready-after (300ms, 1h) holds it back that long.
apiVersion: kwok.x-k8s.io/v1alpha1
kind: Stage
metadata: { name: pod-ready }
spec:
  resourceRef: { apiGroup: v1, kind: Pod }
  selector:
    matchExpressions:
      - { key: '.metadata.deletionTimestamp', operator: DoesNotExist }
      - { key: '.status.phase', operator: In, values: ['Pending'] }
  delay:
    durationMilliseconds: 0
    durationFrom: { expressionFrom: '.metadata.annotations["simulated.test/ready-after"]' }
  steps:
    - event: { type: Normal, reason: Started, message: Container started }
    - patch:
        subresource: status
        root: status
        type: strategic
        template: |
          {{ $now := Now }}
          phase: Running
          startTime: "{{ $now }}"
          podIP: "{{ PodIPWith .spec.nodeName false .metadata.uid .metadata.name .metadata.namespace }}"
          conditions:
          {{ range list "PodReadyToStartContainers" "Initialized" "ContainersReady" "Ready" }}
          - { type: {{ . }}, status: "True", lastTransitionTime: "{{ $now }}" }
          {{ end }}
          initContainerStatuses:
          {{ range .spec.initContainers }}
          - name: "{{ .name }}"
            image: "{{ .image }}"
            ready: true
            state: { terminated: { exitCode: 0, reason: Completed, startedAt: "{{ $now }}", finishedAt: "{{ $now }}" } }
          {{ end }}
          containerStatuses:
          {{ range .spec.containers }}
          - name: "{{ .name }}"
            image: "{{ .image }}"
            imageID: "simulated://{{ .image }}"
            ready: true
            started: true
            state: { running: { startedAt: "{{ $now }}" } }
          {{ end }}
---
# A Job's pod runs for 200 ms, or for its annotation simulated.test/complete-after.
apiVersion: kwok.x-k8s.io/v1alpha1
kind: Stage
metadata: { name: pod-complete }
spec:
  resourceRef: { apiGroup: v1, kind: Pod }
  selector:
    matchExpressions:
      - { key: '.metadata.deletionTimestamp', operator: DoesNotExist }
      - { key: '.status.phase', operator: In, values: ['Running'] }
      - { key: '.metadata.ownerReferences[].kind', operator: In, values: ['Job'] }
  delay:
    durationMilliseconds: 200
    durationFrom: { expressionFrom: '.metadata.annotations["simulated.test/complete-after"]' }
  steps:
    - patch:
        subresource: status
        root: status
        type: strategic
        template: |
          phase: Succeeded
          conditions:
          {{ range list "ContainersReady" "Ready" }}
          - { type: {{ . }}, status: "False", reason: PodCompleted, lastTransitionTime: "{{ Now }}" }
          {{ end }}
          containerStatuses:
          {{ range .status.containerStatuses }}
          - name: "{{ .name }}"
            image: "{{ .image }}"
            state: { terminated: { exitCode: 0, reason: Completed, startedAt: "{{ .state.running.startedAt }}", finishedAt: "{{ Now }}" } }
          {{ end }}
---
apiVersion: kwok.x-k8s.io/v1alpha1
kind: Stage
metadata: { name: pod-gone }
spec:
  resourceRef: { apiGroup: v1, kind: Pod }
  selector:
    matchExpressions:
      - { key: '.metadata.deletionTimestamp', operator: Exists }
  steps:
    - delete: true
---
# Stands in for any external provisioner. The controller manager does the binding.
apiVersion: kwok.x-k8s.io/v1alpha1
kind: Stage
metadata: { name: claim-provisioned }
spec:
  resourceRef: { apiGroup: v1, kind: PersistentVolumeClaim }
  selector:
    matchExpressions:
      - { key: '.metadata.deletionTimestamp', operator: DoesNotExist }
      - { key: '.metadata.annotations["volume.kubernetes.io/storage-provisioner"]', operator: Exists }
      - { key: '.status.phase', operator: In, values: ['Pending'] }
  steps:
    - apply:
        template: |
          apiVersion: v1
          kind: PersistentVolume
          metadata:
            name: pvc-{{ .metadata.uid }}
            annotations: { pv.kubernetes.io/provisioned-by: simulated.test/volumes }
          spec:
            accessModes: {{ toJson .spec.accessModes }}
            capacity: { storage: "{{ .spec.resources.requests.storage }}" }
            claimRef: { namespace: "{{ .metadata.namespace }}", name: "{{ .metadata.name }}", uid: "{{ .metadata.uid }}" }
            hostPath: { path: /simulated }
            persistentVolumeReclaimPolicy: Delete
            storageClassName: "{{ .spec.storageClassName }}"
            volumeMode: {{ .spec.volumeMode }}
---
apiVersion: kwok.x-k8s.io/v1alpha1
kind: Stage
metadata: { name: claim-resized }
spec:
  resourceRef: { apiGroup: v1, kind: PersistentVolumeClaim }
  selector:
    matchExpressions:
      - { key: '.metadata.deletionTimestamp', operator: DoesNotExist }
      - { key: '.metadata.annotations["volume.kubernetes.io/storage-provisioner"]', operator: Exists }
      - { key: '.status.phase', operator: In, values: ['Bound'] }
      - { key: 'select(.spec.resources.requests.storage != .status.capacity.storage) | .kind', operator: Exists }
  steps:
    - patch:
        subresource: status
        root: status
        type: strategic
        template: |
          capacity: { storage: "{{ .spec.resources.requests.storage }}" }
---
apiVersion: kwok.x-k8s.io/v1alpha1
kind: Stage
metadata: { name: volume-reclaimed }
spec:
  resourceRef: { apiGroup: v1, kind: PersistentVolume }
  selector:
    matchExpressions:
      - { key: '.metadata.deletionTimestamp', operator: DoesNotExist }
      - { key: '.metadata.annotations["pv.kubernetes.io/provisioned-by"]', operator: Exists }
      - { key: '.status.phase', operator: In, values: ['Released'] }
  steps:
    - delete: true
