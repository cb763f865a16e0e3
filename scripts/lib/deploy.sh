# shellcheck shell=bash
# Building the chaincode and taking it through Fabric's lifecycle.

# go_build PACKAGE OUTPUT
go_build() (
	cd "$ROOT" || exit
	quietly go build -buildvcs=false -ldflags='-s -w' -o "$2" "$1"
)

# package_service: the package says only "ask the builder for a service", so it
# is made once, and its id holds across upgrades.
package_service() {
	local work=$DIR/package
	[ ! -f "$DIR/service.id" ] || return 0
	mkdir -p "$work"
	printf '{"type":"ccaas","label":"%s"}\n' "$CHAINCODE" >"$work/metadata.json"
	# COPYFILE_DISABLE keeps macOS from adding its attribute files.
	COPYFILE_DISABLE=1 tar -C "$work" -czf "$work/code.tar.gz" metadata.json
	COPYFILE_DISABLE=1 tar -C "$work" -czf "$DIR/service.tar.gz" metadata.json code.tar.gz
	rm -r "$work"
	package_id >"$DIR/service.new"
	mv "$DIR/service.new" "$DIR/service.id"
}

package_source() {
	rm -rf "$DIR/stage"
	stage_chaincode "$DIR/stage"
	GOWORK=off quietly peer_admin 1 lifecycle chaincode package "$DIR/peer.tar.gz" \
		--lang golang --path "$DIR/stage/chaincode" --label "$CHAINCODE"
	rm -r "$DIR/stage"
}

package_id() {
	peer_admin 1 lifecycle chaincode calculatepackageid "$DIR/$MODE.tar.gz"
}

# build_chaincode: prepares the package without touching what is running.
build_chaincode() {
	if [ "$MODE" = peer ]; then
		package_source
		return
	fi
	rm -f "$DIR/bin/chaincode.new"
	if [ -n "$CUSTOM_BIN" ]; then
		cp "$CUSTOM_BIN" "$DIR/bin/chaincode.new"
	else
		go_build ./chaincode "$DIR/bin/chaincode.new"
	fi
	package_service
}

# unless_done TEXT COMMAND...: a failure that mentions TEXT counts as success.
unless_done() {
	local text=$1 output
	shift
	output=$("$@" 2>&1) || [[ $output == *"$text"* ]] || {
		printf '%s\n' "$output"
		return 1
	}
}

# install_package ORG
install_package() {
	quietly unless_done 'already successfully installed' peer_admin "$1" lifecycle chaincode install "$DIR/$MODE.tar.gz"
}

# committed_sequence: 0 before the first deployment.
committed_sequence() {
	local output pattern="Name: $CHAINCODE, Version: [^,]*, Sequence: ([0-9]+)"
	output=$(peer_admin 1 lifecycle chaincode querycommitted --channelID "$CHANNEL") || return
	if [[ $output =~ $pattern ]]; then echo "${BASH_REMATCH[1]}"; else echo 0; fi
}

# define ORG VERB SEQUENCE ARGUMENT...: approves or commits a definition. Its
# endorsement policy is the channel's: a majority of the organisations.
define() {
	local org=$1 verb=$2 sequence=$3
	shift 3
	peer_admin "$org" lifecycle chaincode "$verb" --channelID "$CHANNEL" --name "$CHAINCODE" \
		--version "$sequence" --sequence "$sequence" \
		--orderer "$(address orderer)" --tls --cafile "$(orderer_tls orderer)/ca.crt" "$@"
}

# approve SEQUENCE PACKAGE_ID ORG
approve() {
	await "Org$3MSP's approval" "$ORDERERS peer$3" \
		unless_done 'with unchanged content' define "$3" approveformyorg "$1" --package-id "$2"
}

# commit SEQUENCE: repeated until every peer has seen the approvals.
commit() {
	local org endorsers=()
	for org in $ORGS; do
		endorsers+=(--peerAddresses "$(address "peer$org")" --tlsRootCertFiles "$(host_tls peer0 "$org")/ca.crt")
	done
	await "the chaincode definition" "$ORDERERS $PEERS" \
		unless_done "must be sequence $(($1 + 1))" define 1 commit "$1" "${endorsers[@]}"
}

# shellcheck disable=SC2086 # lists of nodes
replace_services() {
	local node
	halt $SERVICES
	need_ports $SERVICES
	mv "$DIR/bin/chaincode.new" "$DIR/bin/chaincode"
	for node in $SERVICES; do launch "$node"; done
	for node in $SERVICES; do await_node "$node"; done
}

# deploy_chaincode: makes what build_chaincode prepared the next definition.
deploy_chaincode() {
	local id sequence org
	id=$(package_id)
	sequence=$(committed_sequence)
	sequence=$((sequence + 1))
	if [ "$MODE" = service ]; then
		for_orgs install_package
		replace_services
	else
		say "the peers are compiling the chaincode; the first time takes a minute or two"
		# In turn, so that the later builds come from Go's cache.
		for org in $ORGS; do install_package "$org"; done
	fi
	for_orgs approve "$sequence" "$id"
	commit "$sequence"
	save_settings
	# shellcheck disable=SC2086 # a list of nodes
	[ "$MODE" = service ] || halt $SERVICES
	for_orgs await_gateway
	say "chaincode $CHAINCODE is at sequence $sequence, in $MODE mode"
}
