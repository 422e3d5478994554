#!/usr/bin/env bash
# runtime_packages.sh PROGRAM...: prints the Debian packages of the libraries that they link.
set -euo pipefail

# dpkg knows a library under /lib or under /usr/lib, so the pattern leaves that open.
objdump -p "$@" | awk '$1 == "NEEDED" { print "*-linux-gnu*/" $2 }' | sort -u |
  xargs -d '\n' dpkg-query --search | cut -d: -f1 | sort -u
