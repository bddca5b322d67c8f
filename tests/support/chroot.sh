#!/bin/sh
# chroot.sh SUITE TARBALL: runs the README's two commands in a new Debian that has only make, and then throws it
# away.
set -eu
# shellcheck disable=SC2016 # mmdebstrap expands $1
mmdebstrap --variant=apt --include=make --format=null \
    --customize-hook='mkdir "$1/drift"' \
    --customize-hook="tar -xzf '$(realpath "$2")' --strip-components=1 -C \"\$1/drift\"" \
    --customize-hook='printf "127.0.0.1 localhost %s\n" "$(hostname)" >"$1/etc/hosts"' \
    --customize-hook='chroot "$1" env -i HOME=/root PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 \
        sh -ec "cd /drift; make map; build/drift --version; make test"' \
    "$1" -
