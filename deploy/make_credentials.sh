#!/usr/bin/env bash
# make_credentials.sh DIR [HOST...]: makes a private CA, a certificate, tokens and a password.
# The certificate holds for "sightline", for this machine's loopback, and for each HOST.
set -euo pipefail

if (($# == 0)) || [[ "$1" == -* ]]; then
  echo "usage: $0 DIR [HOST...]" >&2
  exit 2
fi
folder="$1"
shift
if [[ -e "$folder" ]]; then
  echo "error: $folder exists already, and its credentials may be in use" >&2
  exit 1
fi

names="DNS:sightline,DNS:localhost,IP:127.0.0.1"
for host in "$@"; do
  if [[ "$host" =~ ^([0-9]+\.){3}[0-9]+$ || "$host" =~ ^[0-9a-fA-F]*:[0-9a-fA-F]*:[0-9a-fA-F:]*$ ]]; then
    names+=",IP:$host"
  elif [[ "$host" =~ ^[A-Za-z0-9*][A-Za-z0-9.-]*$ ]]; then
    names+=",DNS:$host"
  else
    echo "error: $host is neither a host name nor an IP address" >&2
    exit 1
  fi
done

umask 077
mkdir -p "$folder"
cd "$folder"

# certify NAME FLAGS...: writes NAME.key and NAME.crt.
certify() {
  openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out "$1.key"
  openssl req -x509 -key "$1.key" -out "$1.crt" "${@:2}"
}
certify ca -days 3650 -subj "/CN=Sightline CA" -addext "keyUsage=critical,keyCertSign"
certify tls -days 365 -subj "/CN=sightline" -CA ca.crt -CAkey ca.key \
  -addext "basicConstraints=critical,CA:FALSE" -addext "extendedKeyUsage=serverAuth" \
  -addext "subjectAltName=$names"
for secret in operator.token simulator.token grafana.password; do
  openssl rand -hex 24 >"$secret"
done

# Containers get single files, and read them as other users. Here, the folder keeps others out.
chmod a+r ca.crt tls.crt tls.key ./*.token grafana.password
echo "Wrote $folder. The certificate holds for a year, for $names"
