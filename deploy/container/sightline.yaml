# The server's configuration in a container. docs/configuration.md lists every key.

server:
  listen: 0.0.0.0:50051

# Metrics have neither TLS nor tokens, and show session names. Do not publish their port.
metrics:
  listen: 0.0.0.0:9464
  allow_remote: true

tls:
  cert_file: /etc/sightline/credentials/tls.crt
  key_file: /etc/sightline/credentials/tls.key

# Give each real vehicle a token of its own, with `rights: [ingest]` for its own name only.
tokens:
  - name: operator
    secret_file: /etc/sightline/credentials/operator.token
    rights: [subscribe, list]
    sessions: ["*"]
  - name: simulator
    secret_file: /etc/sightline/credentials/simulator.token
    rights: [ingest, subscribe]
    sessions: ["sim-*"]
