#!/usr/bin/env bash
# Benchmarks the contracts with Hyperledger Caliper. docs/caliper.md is the manual.
# shellcheck source-path=SCRIPTDIR
set -euo pipefail
unset CDPATH

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
. "$ROOT/scripts/lib/common.sh"

usage() {
	cat <<EOF
usage: $0 [CORPUS_FOLDER]

Loads the folder (default: docs), runs Caliper and prints a summary. Exits 0 only
if every transaction succeeded with the right answer. The rounds are resolve,
search-1, search-2, search-5, verify, read (private reads) and commit.

  FABRIC_BIN                      directory of Fabric's binaries (default: PATH)
  VERIFUZZY_CALIPER_PROFILE       use this running network instead of starting one
  VERIFUZZY_CALIPER_PORT          first of the 11 ports of its own network (27050)
  VERIFUZZY_CALIPER_TRANSACTIONS  calls in each round that reads (1000)
  VERIFUZZY_CALIPER_UPDATES       calls in the round that commits (200)
  VERIFUZZY_CALIPER_LANES         calls in flight (4)
  VERIFUZZY_CALIPER_WORKERS       Caliper's worker processes (1)
  VERIFUZZY_CALIPER_REPORT        folder for the report (caliper/report)
EOF
}

# count NAME DEFAULT: prints a setting that Caliper can share evenly among its workers.
count() {
	local name=VERIFUZZY_CALIPER_$1 value
	value=${!name:-$2}
	[[ $value =~ ^[1-9][0-9]{0,5}$ ]] || die "$name must be a number from 1 to 999999, not '$value'"
	[ $((value % WORKERS)) -eq 0 ] || die "$name must be a multiple of the $WORKERS workers, not $value"
	echo "$value"
}

read_settings() {
	CORPUS=$(absolute "${1:-$ROOT/docs}")
	[ -d "$CORPUS" ] || die "$CORPUS is not a folder"
	WORKERS=1
	WORKERS=$(count WORKERS 1)
	LANES=$(count LANES 4)
	TRANSACTIONS=$(count TRANSACTIONS 1000)
	UPDATES=$(count UPDATES 200)
	REPORT=$(absolute "${VERIFUZZY_CALIPER_REPORT:-$ROOT/caliper/report}")
	PROFILE=${VERIFUZZY_CALIPER_PROFILE:-}
	if [ -n "$PROFILE" ]; then
		PROFILE=$(absolute "$PROFILE")
		[ -f "$PROFILE" ] || die "there is no profile $PROFILE"
	else
		need_fabric peer orderer cryptogen configtxgen osnadmin
	fi
	need_go
	need_node
}

# step COMMAND...: runs it in a process group of its own, so that a signal to this
# script is handled at once and ends all that the command started.
STEP=''
step() {
	local status=0
	set -m
	"$@" </dev/null >&2 &
	STEP=$!
	set +m
	wait "$STEP" || status=$?
	STEP=''
	return "$status"
}

own_network() {
	VERIFUZZY_NETWORK_DIR=$WORK/network VERIFUZZY_NETWORK_PORT=${VERIFUZZY_CALIPER_PORT:-27050} \
		"$ROOT/scripts/network.sh" "$1" >/dev/null
}

finish() {
	trap '' INT TERM HUP PIPE
	if [ -n "$STEP" ]; then
		kill -- "-$STEP" 2>/dev/null || true
		wait "$STEP" 2>/dev/null || true
		# Its children may still be cleaning up.
		for _ in {1..100}; do
			kill -0 -- "-$STEP" 2>/dev/null || break
			sleep 0.1
		done
	fi
	[ ! -d "$WORK/network" ] || own_network down || [ ! -d "$WORK/network" ] || die "the network in $WORK/network is still there"
	rm -rf "$WORK"
}

install_packages() {
	[ ! "$ROOT/caliper/node_modules/.package-lock.json" -nt "$ROOT/caliper/package-lock.json" ] || return 0
	say "installing Caliper"
	step npm ci --prefix "$ROOT/caliper" --ignore-scripts --loglevel=error
}

# processes: NAME=PID for each node, if network.sh runs the profile's network.
processes() {
	{ VERIFUZZY_NETWORK_DIR=${PROFILE%/*} "$ROOT/scripts/network.sh" status 2>/dev/null || true; } |
		sed -n 's/^\([a-z0-9]*\) .* running, pid \([0-9]*\)$/\1=\2/p'
}

case ${1:-}:$# in
-h:1 | --help:1)
	usage
	exit
	;;
:0 | [!-]*:1) ;;
*)
	usage >&2
	exit 2
	;;
esac

read_settings "$@"
WORK=$(mktemp -d "$(absolute "${TMPDIR:-/tmp}")/verifuzzy-caliper.XXXXXX")
export GOTMPDIR=$WORK # an interrupted build leaves its files
trap finish EXIT
trap 'exit 130' INT
trap 'exit 143' TERM HUP PIPE

mkdir -p "$REPORT"
rm -f "$REPORT/report.html" "$REPORT/summary.md"
install_packages
step go build -C "$ROOT" -o "$WORK/seed" ./caliper/seed
if [ -z "$PROFILE" ]; then
	step own_network up
	PROFILE=$WORK/network/org1.yaml
fi
PROCESSES=$(processes)
[ -n "$PROCESSES" ] || say "network.sh does not run this network, so CPU and memory are not monitored"

step node "$ROOT/caliper/configure.js" "$PROFILE" "$WORK"
step "$WORK/seed" -profile "$PROFILE" -work "$WORK" -corpus "$CORPUS" \
	-transactions "$TRANSACTIONS" -updates "$UPDATES" -lanes "$LANES"

FAULT=''
# shellcheck disable=SC2086 # a list of processes
step node "$ROOT/caliper/run.js" "$WORK" "$REPORT" "$WORKERS" "$LANES" $PROCESSES ||
	FAULT="not every transaction succeeded with the right answer"
step "$WORK/seed" -profile "$PROFILE" -work "$WORK" -confirm ||
	FAULT=${FAULT:-"the replayed collections do not verify"}

[ ! -f "$REPORT/report.html" ] || say "the report is $(typed "$REPORT/report.html")"
[ ! -f "$REPORT/summary.md" ] || cat "$REPORT/summary.md"
[ -z "$FAULT" ] || die "$FAULT"
