#!/bin/sh
# Unpack Debian 13's rigctld, with the libraries that it needs, beside the system's own. The keyer's tests run both,
# since Hamlib 4.6 sends CW differently. Nothing is installed through dpkg.
set -eu
home=/usr/local/lib/rigctld-4.6
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir -p lists/partial cache/archives/partial "$home"
touch status
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] http://deb.debian.org/debian trixie main" >sources
apart() {
    apt-get -qq -o Dir::Etc::sourcelist="$work/sources" -o Dir::Etc::sourceparts=- -o Dir::State::lists="$work/lists" \
        -o Dir::State::status="$work/status" -o Dir::Cache="$work/cache" -o APT::Sandbox::User=root "$@"
}
apart update
apart install --yes --download-only --no-install-recommends libhamlib-utils
for package in cache/archives/*.deb; do dpkg-deb --extract "$package" "$home"; done
libraries=$(dirname "$home"/usr/lib/*/libc.so.6)
printf '#!/bin/sh\nexec %s --library-path %s %s "$@"\n' "$libraries"/ld-linux*.so.* "$libraries" \
    "$home/usr/bin/rigctld" >/usr/local/bin/rigctld-4.6
chmod +x /usr/local/bin/rigctld-4.6
