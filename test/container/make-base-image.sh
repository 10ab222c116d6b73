#!/usr/bin/env bash
# Makes a stand-in for node:24-slim where no image registry can be reached: minimal Debian, Node and npm.
# Usage: make-base-image.sh IMAGE_NAME NODE_BINARY WORK_FOLDER
set -euo pipefail
image=$1 node=$2 root=$3/root

# shellcheck source=/dev/null
suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
# shellcheck disable=SC2016 # The field is apt's, not the shell's.
mirror=$(apt-get indextargets --format '$(REPO_URI)' "Codename: $suite" 'Origin: Debian' | sed -n 1p)
debootstrap --variant=minbase "$suite" "$root" "$mirror"

mkdir -p "$root/usr/local/lib/node_modules" "$root/usr/local/etc" "$root/etc/ssl/certs"
cp "$node" "$root/usr/local/bin/node"
cp -r "$(dirname "$(readlink -f "$(command -v npm)")")/.." "$root/usr/local/lib/node_modules/npm"
ln -s ../lib/node_modules/npm/bin/npm-cli.js "$root/usr/local/bin/npm"

# So that npm inside reaches packages the way npm outside does.
cp /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/certs/"
printf 'registry=%s\ncafile=/etc/ssl/certs/ca-certificates.crt\nupdate-notifier=false\n' "$(npm config get registry)" >"$root/usr/local/etc/npmrc"

container=$(buildah from scratch)
buildah add "$container" "$root" /
buildah config --env PATH=/usr/local/bin:/usr/bin:/bin "$container"
buildah commit --rm --format docker "$container" "$image"
