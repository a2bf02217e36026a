#!/bin/sh
# Runs a command in a new Linux network namespace, which has nothing but loopback.
set -eu
# Only root may make one. Anyone else becomes root of a user namespace first.
[ "$(id -u)" = 0 ] && flags=-n || flags=-rn
exec unshare "$flags" sh -c 'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up && exec "$@"' sh "$@"
