# The server's configuration. docs/configuration.md lists every key. To check this file:
#   sightline serve --config /etc/sightline/sightline.yaml --check-config

server:
  # Any address beyond loopback needs the sections `tls` and `tokens` below.
  listen: 127.0.0.1:50051

metrics:
  listen: 127.0.0.1:9464

# Each file needs a LoadCredential line in the systemd unit.
#tls:
#  cert_file: /run/credentials/sightline.service/tls.crt
#  key_file: /run/credentials/sightline.service/tls.key
#tokens:
#  - name: operator
#    secret_file: /run/credentials/sightline.service/operator.token
#    rights: [subscribe, list]
#    sessions: ["*"]
