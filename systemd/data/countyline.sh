#!/bin/sh
# Written by `countyline install`. The station's files belong to its service, so what touches them goes through sudo.
program=/opt/countyline/current/bin/countyline
case "${1-} ${2-}" in
*" --help" | *" -h") ;;
"export "* | "atlas "* | "pair "* | "doctor "*)
    [ "$(id -u)" = 0 ] || exec sudo "$0" "$@"
    umask 022
    case "$1 ${2-}" in
    "pair "* | "doctor "* | "atlas download") # as the service's user: it owns what they write, and its rights are the ones to check
        cd /tmp && exec /usr/sbin/runuser -u countyline -- "$program" "$@"
        ;;
    esac
    ;;
esac
exec "$program" "$@"
