- id: cbortime
  name: cbortime
  description: Check the time tags in CBOR payloads
  entry: cbortime check
  language: python
  files: (?i)\.(cbor|cborseq|hex|cborhex|b64|diag|edn)$
