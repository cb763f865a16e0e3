# shellcheck shell=bash
# Waiting until nodes, and the network as a whole, answer.

PING=verify:Ping

# await WHAT NODES COMMAND...: repeats the command until it succeeds. It gives
# up at the timeout, or as soon as one of the space-separated nodes has exited.
await() {
	local what=$1 watched=$2 deadline=$((SECONDS + TIMEOUT)) node output
	shift 2
	until output=$("$@" 2>&1); do
		for node in $watched; do
			alive "$node" || die "$node exited; its log ends:" "$(tail -n 30 "$DIR/$node/log")"
		done
		[ "$SECONDS" -lt "$deadline" ] || die "gave up waiting for $what after $TIMEOUT s" "$output"
		sleep 0.05
	done
}

listening() {
	: <>"/dev/tcp/127.0.0.1/$(port "$1")"
}

# await_node NODE: needs no other node.
await_node() {
	case $1 in
	orderer*) await "$1" "$1" orderer_admin "$1" 200 list ;;
	peer?) await "$1" "$1" peer_admin "${1: -1}" channel list ;;
	chaincode?) await "$1" "$1" listening "$1" ;;
	esac
}

# await_chaincode ORG: until that peer gets an answer from its chaincode. Does
# nothing while either is stopped or paused.
await_chaincode() {
	local needed=peer$1
	[ "$MODE" = peer ] || needed="$needed chaincode$1"
	# shellcheck disable=SC2086 # a list of nodes
	running $needed || return 0
	await "the chaincode on peer$1" "$needed" \
		peer_admin "$1" chaincode query --channelID "$CHANNEL" --name "$CHAINCODE" --ctor "{\"Args\":[\"$PING\"]}"
}

# await_gateway ORG: until a client's transaction, sent to that peer alone, is
# endorsed by every organisation and committed.
await_gateway() {
	local msp org endorsers=()
	for org in $ORGS; do endorsers+=("Org${org}MSP"); done
	msp=$(user_msp User1 "$1")
	await "a transaction through peer$1" "$(nodes)" \
		"$DIR/bin/probe" submit "$(address "peer$1")" "$(host_tls peer0 "$1")/ca.crt" \
		"Org$1MSP" "$msp"/signcerts/*.pem "$msp/keystore/priv_sk" "$CHANNEL" "$CHAINCODE" "$PING" "${endorsers[@]}"
}
