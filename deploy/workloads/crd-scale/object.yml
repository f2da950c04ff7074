apiVersion: scale.example.com/v1
kind: Widget{{ .Iteration }}
metadata: { name: "widget-{{ .Replica }}" }
