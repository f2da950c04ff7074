# A patch for Argo CD's own ConfigMap. The scripts use none of Lua's libraries, so useOpenLibs stays off.
#   kubectl -n argocd patch configmap argocd-cm --patch-file deploy/argocd/argocd-cm.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: argocd-cm
data:
  resource.customizations.health.burner-operator.io_BurnerJob: |
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for the operator" }
    end
    local ready, upToDate = { message = "Waiting for the operator" }, {}
    for _, condition in ipairs(status.conditions or {}) do
      if condition.type == "Ready" then ready = condition end
      if condition.type == "UpToDate" then upToDate = condition end
    end
    -- An annotation does not raise the generation, so the last run's verdict would pass for the next one's.
    local asked = (obj.metadata.annotations or {})["burner-operator.io/run"] or ""
    local isRunDue = asked ~= "" and asked ~= status.lastHandledRun
    if obj.spec.suspend and (isRunDue or ready.status == "Unknown" or status.phase == "Suspended") then
      return { status = "Suspended", message = "spec.suspend is true" }
    end
    if isRunDue then return { status = "Progressing", message = "A new run has been asked for" } end
    -- A verdict on inputs that have changed says nothing of what is in Git now.
    if upToDate.status == "False" and ready.status ~= "Unknown" then
      local health = obj.spec.rerunOnChange and "Progressing" or "Degraded"
      return { status = health, message = upToDate.reason .. ": " .. upToDate.message }
    end
    if ready.status == "True" then return { status = "Healthy", message = ready.message } end
    if ready.status == "False" then return { status = "Degraded", message = ready.reason .. ": " .. ready.message } end
    return { status = "Progressing", message = ready.message }

  resource.customizations.health.burner-operator.io_Measurement: |
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for the operator" }
    end
    local ready, met = { message = "Waiting for the operator" }, {}
    for _, condition in ipairs(status.conditions or {}) do
      if condition.type == "Ready" then ready = condition end
      if condition.type == "ThresholdsMet" then met = condition end
    end
    if ready.status == "False" then return { status = "Degraded", message = ready.reason .. ": " .. ready.message } end
    -- A definition's breach is its BurnerJob's to show. Here it would fail the next sync before a new run could clear it.
    if obj.spec.selector and met.status == "False" then
      return { status = "Degraded", message = met.reason .. ": " .. met.message }
    end
    if ready.status == "True" then return { status = "Healthy", message = ready.message } end
    return { status = "Progressing", message = ready.message }

  resource.customizations.health.burner-operator.io_EventSink: |
    local status = obj.status or {}
    if status.observedGeneration ~= obj.metadata.generation then
      return { status = "Progressing", message = "Waiting for the operator" }
    end
    local ready = { message = "Waiting for the operator" }
    for _, condition in ipairs(status.conditions or {}) do
      if condition.type == "Ready" then ready = condition end
    end
    if ready.status == "True" then return { status = "Healthy", message = ready.message } end
    if ready.status == "False" then return { status = "Degraded", message = ready.reason .. ": " .. ready.message } end
    return { status = "Progressing", message = ready.message }

  resource.customizations.actions.burner-operator.io_BurnerJob: |
    discovery.lua: |
      return { rerun = { disabled = obj.spec.suspend == true } }
    definitions:
      - name: rerun
        action.lua: |
          -- Any new value starts a run, and the resourceVersion is new after every change.
          obj.metadata.annotations = obj.metadata.annotations or {}
          obj.metadata.annotations["burner-operator.io/run"] = "argocd-" .. obj.metadata.resourceVersion
          return obj
