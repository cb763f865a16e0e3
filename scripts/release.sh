#!/usr/bin/env bash
# Builds the command for Linux, macOS and Windows, without cgo, into archives.
#
#   scripts/release.sh VERSION [OUTPUT_FOLDER]
set -euo pipefail

fail() {
	echo "release.sh: $*" >&2
	exit 2
}

version=${1:-}
[[ $version =~ ^v[0-9]+\.[0-9]+\.[0-9]+[-+.0-9A-Za-z]*$ ]] || fail "usage: scripts/release.sh vX.Y.Z [OUTPUT_FOLDER]"
command -v zip >/dev/null || fail "zip is needed for the Windows archives"
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
mkdir -p "${2:-$root/dist}"
out=$(cd "${2:-$root/dist}" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$root"
export CGO_ENABLED=0

# Prints the licence and notice files of the word lists and of every module in the binary.
licences() {
	local module dir file
	cat gateway/internal/spelling/dictionary/NOTICE
	go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./client/verifuzzy | sort -u |
		while read -r module dir; do
			for file in "$dir"/LICEN[CS]E* "$dir"/COPYING* "$dir"/NOTICE*; do
				if [[ -f $file ]]; then
					printf '\n==== %s: %s\n\n' "$module" "${file##*/}"
					cat "$file"
				fi
			done
		done
}

archives=()
for target in linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64; do
	export GOOS=${target%/*} GOARCH=${target#*/}
	name=verifuzzy-$version-$GOOS-$GOARCH
	mkdir -p "$work/$name/docs"
	go build -trimpath -ldflags "-s -w -X main.version=$version" -o "$work/$name/" ./client/verifuzzy
	cp README.md CHANGELOG.md LICENSE "$work/$name"
	cp -R docs/*.md docs/images docs/plots "$work/$name/docs"
	licences >"$work/$name/THIRD-PARTY-LICENSES"
	if [[ $GOOS == windows ]]; then
		archive=$name.zip
		(cd "$work" && zip -qr "$archive" "$name")
	else
		archive=$name.tar.gz
		tar -C "$work" -czf "$work/$archive" "$name"
	fi
	mv "$work/$archive" "$out"
	archives+=("$archive")
	echo "$out/$archive"
done

checksum=(sha256sum)
command -v sha256sum >/dev/null || checksum=(shasum -a 256)
(cd "$out" && "${checksum[@]}" "${archives[@]}" >SHA256SUMS)
