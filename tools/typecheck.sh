#!/bin/sh
# Strict mypy on the source: all of it, or the packages named. mypy finds a package by its folder's name,
# so the checkout is linked as `countyline` from a scratch folder.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
[ $# -gt 0 ] || set -- common geodata rules logbook device station web systemd cli tools
cache="$root/.mypy_cache/$1"
mkdir -p "$root/.venv/names"
ln -sfn "$root" "$root/.venv/names/countyline"
for package; do
    set -- "$@" -p "countyline.$package"
    shift
done
cd "$root/.venv/names"
exec "$root/.venv/bin/mypy" --config-file "$root/pyproject.toml" --cache-dir "$cache" "$@"
