# shellcheck shell=bash
# The files of a network: identities, the channel's first block, each node's
# configuration and the client profiles.

# render TEMPLATE OUTPUT NAME=VALUE...: fills in each @NAME@. The lines from
# "# with OPTION" or "# without OPTION" to "# end" stay only in such a set-up.
render() {
	local template=$1 output=$2 pair option unwanted script=''
	shift 2
	for option in $OPTIONS; do
		if has "$option"; then unwanted=without; else unwanted=with; fi
		script="$script/# $unwanted $option\$/,/# end\$/d;"
	done
	for pair; do script="${script}s/@${pair%%=*}@/${pair#*=}/g;"; done
	sed "$script" "$ROOT/network/$template" >"$output"
}

# host_tls HOST ORG: the TLS directory of peer0 or chaincode.
host_tls() {
	printf '%s\n' "$DIR/crypto/peerOrganizations/org$2.example.com/peers/$1.org$2.example.com/tls"
}

# user_msp USER ORG: the MSP directory of Admin, User1, User2...
user_msp() {
	printf '%s\n' "$DIR/crypto/peerOrganizations/org$2.example.com/users/$1@org$2.example.com/msp"
}

# orderer_tls NODE
orderer_tls() {
	printf '%s\n' "$DIR/crypto/ordererOrganizations/example.com/orderers/$1.example.com/tls"
}

json_pem() {
	awk '{ printf "%s\\n", $0 }' "$1"
}

# write_identities: creates those that are missing, with their profiles.
write_identities() {
	local org user suffix addresses=()
	for org in $ORGS; do addresses+=("$(address "peer$org")"); done
	render crypto.yaml "$DIR/crypto.yaml" USERS="$USERS"
	if [ -d "$DIR/crypto" ]; then
		quietly cryptogen extend --config "$DIR/crypto.yaml" --input "$DIR/crypto"
	else
		quietly cryptogen generate --config "$DIR/crypto.yaml" --output "$DIR/crypto"
	fi
	for org in $ORGS; do
		for ((user = 1; user <= USERS; user++)); do
			suffix=-user$user
			[ "$user" -gt 1 ] || suffix=''
			write_profile "$DIR/org$org$suffix.yaml" crypto "$CHANNEL" "$org" "$user" "${addresses[@]}"
		done
	done
}

write_first_block() {
	local node timeout=20ms values=()
	! has slow-blocks || timeout=2s
	for node in $ORDERERS $PEERS; do values+=("$node=$(port "$node")"); done
	render configtx.yaml "$DIR/configtx.yaml" BATCH_TIMEOUT="$timeout" "${values[@]}"
	quietly configtxgen -configPath "$DIR" -profile VeriFuzzy -channelID "$CHANNEL" -outputBlock "$DIR/channel.block"
}

write_node_configs() {
	local node org tls
	for node in $ALL_NODES; do mkdir -p "$DIR/$node"; done
	cp -R "$ROOT/network/builder" "$DIR"
	for node in $ORDERERS; do
		render orderer.yaml "$DIR/$node/orderer.yaml" NODE="$node" \
			ORDERER_PORT="$(port "$node")" ADMIN_PORT="$(port "$node" 2)" OPERATIONS_PORT="$(port "$node" 3)"
	done
	for org in $ORGS; do
		render core.yaml "$DIR/peer$org/core.yaml" ORG="$org" \
			PEER_PORT="$(port "peer$org")" LISTENER_PORT="$(port "peer$org" 2)" OPERATIONS_PORT="$(port "peer$org" 3)"
		tls=$(host_tls peer0 "$org")
		cat >"$DIR/peer$org/connection.json" <<EOF
{
  "address": "$(address "chaincode$org")",
  "dial_timeout": "2s",
  "tls_required": true,
  "client_auth_required": true,
  "client_key": "$(json_pem "$tls/server.key")",
  "client_cert": "$(json_pem "$tls/server.crt")",
  "root_cert": "$(json_pem "$tls/ca.crt")"
}
EOF
	done
}
