#!/usr/bin/env bash
# Deploys the chaincode to a running fabric-samples test-network and writes
# client profiles for it. docs/fabric.md is the manual.
# shellcheck source-path=SCRIPTDIR
set -euo pipefail
unset CDPATH

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
. "$ROOT/scripts/lib/common.sh"
. "$ROOT/scripts/lib/profile.sh"
. "$ROOT/scripts/lib/stage.sh"

usage() {
	cat <<EOF
usage: $0 [--service] PATH_TO_FABRIC_SAMPLES

Deploys or upgrades the chaincode on a test-network that is up and has a channel.
The peers compile it, which needs Fabric $NEW_ENOUGH, and that release's
fabric-ccenv image. With --service, it is built from the Dockerfile and runs in
containers of its own.

  VERIFUZZY_CHANNEL      the channel (mychannel)
  VERIFUZZY_PROFILE_DIR  where to write the profiles (network/.test-network)
  FABRIC_BIN             Fabric's binaries, if not in fabric-samples/bin or PATH
EOF
}

# find_test_network PATH: accepts fabric-samples, or its test-network itself.
find_test_network() {
	local dir
	for dir in "$1/test-network" "$1"; do
		if [[ -x $dir/network.sh && -d $dir/organizations ]]; then
			(cd "$dir" && pwd)
			return
		fi
	done
	die "no test-network in $1" "Give the path of a clone of https://github.com/hyperledger/fabric-samples"
}

# get_image_go_version IMAGE: such as go1.27.5. Fails unless the image is already local.
get_image_go_version() {
	"${CONTAINER_CLI:-docker}" run --rm --pull=never --network=none "$1" go env GOVERSION 2>/dev/null
}

# is_older_go GO_VERSION: compares its minor version with NEEDED_GO's.
is_older_go() {
	[[ $1 =~ ^go1\.([0-9]+) ]] && ((BASH_REMATCH[1] < $(cut -d . -f 2 <<<"$NEEDED_GO")))
}

command=deployCC
if [ "${1:-}" = --service ]; then
	command=deployCCAAS
	shift
fi
case ${1:-}:$# in
-h:1 | --help:1)
	usage
	exit
	;;
[!-]*:1) ;;
*)
	usage >&2
	exit 2
	;;
esac

network=$(find_test_network "$1")
channel=${VERIFUZZY_CHANNEL:-mychannel}
profiles=$(absolute "${VERIFUZZY_PROFILE_DIR:-$ROOT/network/.test-network}")

[[ $channel =~ ^[a-z][a-z0-9.-]*$ ]] || die "VERIFUZZY_CHANNEL is not a channel name: '$channel'"
[ -d "$network/organizations/peerOrganizations" ] ||
	die "the test-network is not up" "Start it with: cd $(typed "$network") && ./network.sh up createChannel -c $channel"

# The test-network prefers its own binaries too.
PATH=$network/../bin:$PATH
need_fabric peer
need_go
hints=("Check that its containers are running and that channel $channel exists.")
if [ "$command" = deployCCAAS ]; then
	hints+=("To upgrade, first stop the containers peer0org1_${CHAINCODE}_ccaas and peer0org2_${CHAINCODE}_ccaas.")
elif has_old_go "$(fabric_version)"; then
	hints+=("Fabric $(fabric_version) has too old a Go to compile the chaincode. Use $NEW_ENOUGH, or run: $0 --service $(typed "$1")")
	say "warning: ${hints[1]}"
else
	# Every patch release has the same image tag, so upgrading the peers does not replace the image.
	builder_image=hyperledger/fabric-ccenv:$(fabric_version | cut -d . -f 1,2)
	hints+=("The peers compile the chaincode in $builder_image, which needs Go $NEEDED_GO. Pull that image again, or run: $0 --service $(typed "$1")")
	if builder_go=$(get_image_go_version "$builder_image") && is_older_go "$builder_go"; then
		say "warning: the local builder image has $builder_go. ${hints[1]}"
	fi
fi
mkdir -p "$profiles"

# The test-network splits its arguments at spaces, so the stage's path must have none.
temp=${TMPDIR:-/tmp}
[[ $temp == /* && $temp != *[[:space:]]* ]] || temp=/tmp
stage=$(mktemp -d "${temp%/}/verifuzzy-chaincode.XXXXXX")
trap 'rm -rf "$stage"' EXIT
stage_chaincode "$stage"
source=$stage/chaincode
if [ "$command" = deployCCAAS ]; then
	cp "$ROOT/Dockerfile" "$stage"
	source=$stage
fi

# The test-network finds the next sequence itself; the version tells deployments apart.
(cd "$network" && GOWORK=off ./network.sh "$command" -c "$channel" -ccn "$CHAINCODE" -ccl go -ccp "$source" \
	-ccv "$(date -u +%Y%m%d.%H%M%S)" -ccep "AND('Org1MSP.peer','Org2MSP.peer')") ||
	die "the test-network's $command failed" "${hints[@]}"

for org in 1 2; do
	write_profile "$profiles/org$org.yaml" "$network/organizations" "$channel" "$org" 1 127.0.0.1:7051 127.0.0.1:9051
done

cat <<EOF
The chaincode is deployed on $channel. Next:

  verifuzzy init --fabric $(typed "$profiles/org1.yaml")
EOF
