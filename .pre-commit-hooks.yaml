# Both run serially: cbortime loads a schema once a run, and prints one summary.
# Both are verbose, or pre-commit would hide the notices and warnings of a run that passes.
- id: cbortime
  name: cbortime
  description: Check the time tags in the CBOR payloads that changed
  entry: cbortime check --force-exclude --within-paths
  language: python
  files: (?i)\.(cbor|cborseq|hex|cborhex|b64|diag|edn)(\.gz)?$
  require_serial: true
  verbose: true

# Only the configuration can tell whether a JSON file is a payload, so those start this hook.
- id: cbortime-all
  name: cbortime (configured paths)
  description: Check the configured paths when the CDDL, the configuration or a JSON file changes
  entry: cbortime check
  language: python
  files: (?i)(\.cddl|\.jsonl?(\.gz)?|(^|/)(cbortime|pyproject)\.toml)$
  pass_filenames: false
  require_serial: true
  verbose: true
