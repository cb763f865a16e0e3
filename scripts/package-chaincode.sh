#!/usr/bin/env bash
# Leaves a chaincode package for a network's administrator, and says how to deploy
# it. docs/fabric.md is the manual.
# shellcheck source-path=SCRIPTDIR
set -euo pipefail
unset CDPATH

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
. "$ROOT/scripts/lib/common.sh"
. "$ROOT/scripts/lib/stage.sh"

usage() {
	cat <<EOF
usage: $0 source [-o FILE]
       $0 service HOST:PORT [-o FILE] [--tls-root FILE [--tls-cert FILE --tls-key FILE]]

  source      the vendored source, which the peers compile and launch
  service     the address at which a peer reaches a chaincode that you run

  -o          the package to write ($CHAINCODE-source.tar.gz, $CHAINCODE-service.tar.gz)
  --tls-root  the CA of the service's certificate; turns TLS on
  --tls-cert  the certificate that the peer shows to the service
  --tls-key   its key, which goes into the package
EOF
}

misused() {
	usage >&2
	exit 2
}

# pack ARGUMENT...: prints the package's id.
pack() {
	local output
	output=$(go -C "$ROOT" run -buildvcs=false ./network/pack "$kind" "$(absolute "$package")" "$CHAINCODE" "$@" 2>&1) ||
		die "${output%$'\n'exit status 1}"
	echo "${output##*$'\n'}"
}

explain_source() {
	cat <<EOF
The peers must compile it with Go $NEEDED_GO, which comes with Fabric $NEW_ENOUGH.
An upgraded peer can keep an older fabric-ccenv image. Before installing, check
the image that chaincode.builder names, on each peer's host:

  docker run --rm hyperledger/fabric-ccenv:TAG go version

If that Go is older, pull the image again, or run the chaincode as a service,
which any 2.5 or 3 peer can reach:

  $0 service HOST:PORT
EOF
}

explain_service() {
	cat <<EOF
Build $(typed "$ROOT/Dockerfile"), or the Go package ./chaincode beside it, and run that with:

  CHAINCODE_SERVER_ADDRESS=0.0.0.0:${address##*:}
  CHAINCODE_ID=$id
EOF
	if [ -z "$tls_root" ]; then
		printf '\nWithout --tls-root, the peer and the service talk in the clear, and the service answers anyone.\n'
		return
	fi
	printf '  %s\n' "CHAINCODE_TLS_CERT=the service's certificate file" "CHAINCODE_TLS_KEY=its key file"
	[ -z "$tls_key" ] ||
		printf '  %s\n\n%s\n' "CHAINCODE_TLS_CLIENT_CA=the CA file of --tls-cert" "The package holds a private key: give it to no other organisation."
}

explain_lifecycle() {
	# shellcheck disable=SC2016 # for the administrator's shell
	local definition='--channelID "$CHANNEL" --name '$CHAINCODE' --version "$SEQUENCE" --sequence "$SEQUENCE" \
    --orderer "$ORDERER" --tls --cafile "$ORDERER_CA"'
	cat <<EOF
SEQUENCE is 1 the first time, and one more at each upgrade. Each organisation's
administrator installs on each of its peers, and approves once:

  peer lifecycle chaincode install $(typed "$package")
  peer lifecycle chaincode approveformyorg $definition \\
    --package-id $id

Then one of them commits, naming a peer of each organisation that must endorse:

  peer lifecycle chaincode commit $definition \\
    --peerAddresses "\$PEER1" --tlsRootCertFiles "\$PEER1_CA" \\
    --peerAddresses "\$PEER2" --tlsRootCertFiles "\$PEER2_CA"
EOF
}

kind=${1:-} address='' package='' tls_root='' tls_cert='' tls_key=''
case $kind in
source | service) shift ;;
help | -h | --help)
	usage
	exit
	;;
*) misused ;;
esac
while [ $# -gt 0 ]; do
	if [[ $1 != -* && $kind == service && -z $address ]]; then
		address=$1
		shift
		continue
	fi
	[ -n "${2:-}" ] || misused
	case $kind:$1 in
	*:-o) package=$2 ;;
	service:--tls-root) tls_root=$(absolute "$2") ;;
	service:--tls-cert) tls_cert=$(absolute "$2") ;;
	service:--tls-key) tls_key=$(absolute "$2") ;;
	*) misused ;;
	esac
	shift 2
done
[[ $kind == source || -n $address ]] || misused
package=${package:-$CHAINCODE-$kind.tar.gz}

need_go
if [ "$kind" = source ]; then
	work=$(mktemp -d)
	trap 'rm -rf "$work"' EXIT
	stage_chaincode "$work/module"
	id=$(pack "$work/module" "$(cd "$ROOT" && GOWORK=off go list ./chaincode)")
else
	id=$(pack "$address" "$tls_root" "$tls_cert" "$tls_key")
fi

printf 'Package:     %s\nPackage id:  %s\n\n' "$(typed "$package")" "$id"
if [ "$kind" = source ]; then explain_source; else explain_service; fi
echo
explain_lifecycle

PATH=${FABRIC_BIN:+$FABRIC_BIN:}$PATH
if [ "$kind" = source ] && command -v peer >/dev/null && has_old_go "$(fabric_version)"; then
	say "warning: the peer command here is Fabric $(fabric_version); peers of that release have too old a Go for this package. Use: $0 service HOST:PORT"
fi
