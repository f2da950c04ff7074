data: { value: "{{ randAlphaNum .bytes }}" }
