# shellcheck shell=bash
# Fabric's administration commands, pointed at this network.

# peer_admin ORG ARGUMENT...: the peer command, as that organisation's admin.
peer_admin() {
	local org=$1
	shift
	FABRIC_CFG_PATH=$DIR/peer$org FABRIC_LOGGING_SPEC=error CORE_PEER_MSPCONFIGPATH=$(user_msp Admin "$org") peer "$@"
}

# orderer_admin NODE STATUS ARGUMENT...: "osnadmin channel", which exits 0 whatever
# the orderer answers, held to an HTTP status.
orderer_admin() {
	local node=$1 status=$2 tls output
	shift 2
	tls=$(orderer_tls "$node")
	output=$(osnadmin channel "$@" --channelID "$CHANNEL" --orderer-address "$(address "$node" 2)" \
		--ca-file "$tls/ca.crt" --client-cert "$tls/server.crt" --client-key "$tls/server.key" 2>&1) || true
	printf '%s\n' "$output"
	[[ $output == *"Status: $status"* ]]
}

# join_peer ORG
join_peer() {
	await_node "peer$1"
	quietly peer_admin "$1" channel join --blockpath "$DIR/channel.block"
}

create_channel() {
	local node
	for node in $ORDERERS; do
		await "$node" "$node" orderer_admin "$node" 404 list
		quietly orderer_admin "$node" 201 join --config-block "$DIR/channel.block"
	done
	for_orgs join_peer
}
