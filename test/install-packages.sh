#!/usr/bin/env bash
# Installs the Debian packages that `npm run test:system` needs.
set -euo pipefail

missing=()
while read -r package _; do
  [[ -z "$package" || "$package" == \#* ]] && continue
  dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done <"$(dirname "$0")/debian-packages.txt"
((${#missing[@]} == 0)) && exit 0

as_root=(env)
((EUID == 0)) || as_root=(sudo env)
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
