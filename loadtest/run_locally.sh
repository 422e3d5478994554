#!/usr/bin/env bash
# run_locally.sh BIN_DIR [FLAGS]: runs sightline-load against a server of its own, on loopback.
set -euo pipefail
bin="$1"
shift

exec {server_output}< <(exec "$bin/sightline" serve --listen 127.0.0.1:0 --metrics 127.0.0.1:0)
server=$!
trap 'kill "$server" 2>/dev/null && wait "$server"' EXIT
read -r -u "$server_output" listening
read -r -u "$server_output" metrics
"$bin/sightline-load" --server "${listening##* }" --metrics "${metrics##* }" "$@"
