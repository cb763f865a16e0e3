# shellcheck shell=bash
# Starting and stopping the nodes.

LOG_FORMAT='%{time:2006-01-02 15:04:05.000} %{level:.4s} [%{module}] %{message}'

# nodes: those that run in this chaincode mode.
nodes() {
	if [ "$MODE" = service ]; then echo "$ALL_NODES"; else echo "$ORDERERS $PEERS"; fi
}

need_node() {
	[[ $1 != *' '* && " $ALL_NODES " == *" $1 "* ]] || die "unknown node '$1'" "The nodes are: $ALL_NODES"
	[[ $1 != chaincode? || $MODE == service ]] || die "there is no $1 in peer mode: each peer launches its own chaincode"
}

# alive NODE: running or paused.
alive() {
	live_pid "$DIR/$1/pid" >/dev/null
}

# running NODE...
running() {
	local node pid
	for node; do
		pid=$(live_pid "$DIR/$node/pid") && ! is_paused "$pid" || return 1
	done
}

# stopped_nodes: those that are not running, the paused ones among them.
stopped_nodes() {
	local node
	for node in $(nodes); do running "$node" || echo "$node"; done
}

# need_ports NODE...
need_ports() {
	local node number output addresses=()
	[ $# -gt 0 ] || return 0
	for node; do
		for number in $(ports "$node"); do addresses+=("127.0.0.1:$number"); done
	done
	output=$("$DIR/bin/probe" free "${addresses[@]}" 2>&1) || die "a port is in use: $output" \
		"The network uses ports $PORT to $((PORT + PORT_COUNT - 1)). Free it, or create the network with another VERIFUZZY_NETWORK_PORT."
}

# launch NODE [EXECUTABLE]: the executable stands in for the deployed chaincode.
launch() {
	local home=$DIR/$1 org=${1: -1} tls
	# Fabric logs every request at info, and an orderer warns of every client
	# that hangs up.
	local -x FABRIC_LOGGING_SPEC=${FABRIC_LOGGING_SPEC:-warning:orderer.common.broadcast=error}
	local -x FABRIC_LOGGING_FORMAT=${FABRIC_LOGGING_FORMAT:-$LOG_FORMAT}
	case $1 in
	orderer*)
		spawn "$home" env FABRIC_CFG_PATH="$home" orderer
		;;
	peer?)
		# The builder gets the toolchain that builds the project, and its cache.
		spawn "$home" env FABRIC_CFG_PATH="$home" VERIFUZZY_CONNECTION="$home/connection.json" \
			PATH="$(cd "$ROOT" && go env GOROOT)/bin:$PATH" GOCACHE="$(go env GOCACHE)" "$(command -v peer)" node start
		;;
	chaincode?)
		tls=$(host_tls chaincode "$org")
		CHAINCODE_SERVER_ADDRESS=$(address "$1") CHAINCODE_ID=$(cat "$DIR/service.id") CORE_PEER_LOCALMSPID=Org${org}MSP \
		CHAINCODE_TLS_KEY=$tls/server.key CHAINCODE_TLS_CERT=$tls/server.crt CHAINCODE_TLS_CLIENT_CA=$tls/ca.crt \
			spawn "$home" "${2:-$DIR/bin/chaincode}"
		;;
	esac
}

# halt NODE...
halt() {
	local node
	for node; do kill_recorded "$DIR/$node/pid"; done
}
