# shellcheck shell=bash
# Messages and prerequisites, shared by the Fabric scripts.

# shellcheck disable=SC2034 # read by the other files
CHAINCODE=verifuzzy

say() {
	printf '%s: %s\n' "${0##*/}" "$*" >&2
}

# die MESSAGE [HINT...]
die() {
	say "$1"
	shift
	[ $# -eq 0 ] || printf '%s\n' "$@" >&2
	exit 1
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
	local output
	output=$("$@" 2>&1) || die "failed: $*" "$output"
}

absolute() {
	case $1 in
	/*) printf '%s\n' "$1" ;;
	*) printf '%s\n' "$PWD/${1#./}" ;;
	esac
}

# typed PATH: the path as a user would type it into a shell here.
typed() {
	printf '%q' "${1#"$PWD"/}"
}

need_go() {
	command -v go >/dev/null || die "go not found" "The chaincode is built with Go: https://go.dev/dl/"
}

need_node() {
	local version
	version=$(node --version 2>/dev/null) || version='not installed'
	if ! [[ $version =~ ^v([0-9]+) ]] || ((BASH_REMATCH[1] < 26)) || ! command -v npm >/dev/null; then
		die "Node.js 26 or later is required, with npm; node is $version" "Install it from https://nodejs.org/"
	fi
}

# fabric_version: that of the peer command, such as 3.1.6.
fabric_version() {
	peer version | sed -n 's/^ *Version: v*//p'
}

# need_fabric BINARY...: puts FABRIC_BIN first on PATH. When it is set, every
# binary must be there, so that two releases are never mixed.
need_fabric() {
	local name missing='' where=PATH
	if [ -n "${FABRIC_BIN:-}" ]; then
		FABRIC_BIN=$(absolute "$FABRIC_BIN")
		PATH=$FABRIC_BIN:$PATH
		where=$FABRIC_BIN
	fi
	for name; do
		command -v "${FABRIC_BIN:+$FABRIC_BIN/}$name" >/dev/null || missing="$missing $name"
	done
	[ -z "$missing" ] || die "Fabric binaries not found in $where:$missing" \
		"Unpack the official release, 3.1.6 or 2.5.17, from https://github.com/hyperledger/fabric/releases" \
		"and set FABRIC_BIN to its bin directory, or add that directory to PATH."
}
