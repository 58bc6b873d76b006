# For https://pre-commit.com. Both hooks run the cue-analyzer that is on PATH.
- id: cue-analyzer-check
  name: cue-analyzer check
  description: Report the errors of CUE packages, and of the data files that are bound to a schema.
  language: system
  entry: cue-analyzer check
  args: ["./..."]
  files: '\.(cue|json|jsonl|ndjson|ya?ml|toml)$'
  # A change to one file can break any package that imports it.
  pass_filenames: false
  require_serial: true
- id: cue-analyzer-fmt
  name: cue-analyzer fmt
  description: Format CUE files as cue fmt does.
  language: system
  entry: cue-analyzer fmt
  files: '\.cue$'
  exclude: '(^|/)(cue\.mod|testdata)/'
  # One run settles the layout before it changes a file.
  require_serial: true
