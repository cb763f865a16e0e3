# shellcheck shell=bash
# The network's settings: the environment, then what the network was created
# with, then the defaults.

# shellcheck disable=SC2034 # read by the other files
CHANNEL=verifuzzy

# network_exists: whether DIR was made by "up", and so may be deleted.
network_exists() {
	[ -f "$DIR/verifuzzy-network" ]
}

saved() {
	! network_exists || sed -n "s/^$1=//p" "$DIR/verifuzzy-network"
}

save_settings() {
	printf 'port=%s\nusers=%s\nmode=%s\nsetup=%s\n' "$PORT" "$USERS" "$MODE" "$SETUP" >"$DIR/verifuzzy-network"
}

# need_number NAME VALUE MIN MAX
need_number() {
	[[ $2 =~ ^[1-9][0-9]{0,5}$ && $2 -ge $3 && $2 -le $4 ]] || die "$1 must be a number from $3 to $4, not '$2'"
}

load_settings() {
	DIR=$(absolute "${VERIFUZZY_NETWORK_DIR:-$ROOT/network/.run}")

	SETUP=$(saved setup)
	list_nodes

	PORT=$(saved port)
	PORT=${PORT:-${VERIFUZZY_NETWORK_PORT:-7050}}
	need_number VERIFUZZY_NETWORK_PORT "$PORT" 1024 65525

	USERS=$(saved users)
	USERS=${USERS:-1}
	MODE=$(saved mode)
	MODE=${MODE:-service}

	TIMEOUT=${VERIFUZZY_NETWORK_TIMEOUT:-150}
	need_number VERIFUZZY_NETWORK_TIMEOUT "$TIMEOUT" 1 86400

	# A shell prepared for another network must not redirect this one's nodes.
	unset "${!CORE_@}" "${!ORDERER_@}" FABRIC_CFG_PATH
}

# choose_setup: for a new network.
choose_setup() {
	SETUP=$(tidy_setup "${VERIFUZZY_NETWORK_SETUP:-}")
	list_nodes
	need_number VERIFUZZY_NETWORK_PORT "$PORT" 1024 $((65536 - PORT_COUNT))
}

# choose_users: their number can grow, but identities are never taken away.
choose_users() {
	local wanted=${VERIFUZZY_NETWORK_USERS:-1}
	need_number VERIFUZZY_NETWORK_USERS "$wanted" 1 1000
	[ "$wanted" -le "$USERS" ] || USERS=$wanted
}

# choose_chaincode: sets MODE, and CUSTOM_BIN to the user's executable if any.
choose_chaincode() {
	MODE=${1:-$MODE}
	case $MODE in
	service | peer) ;;
	*) die "VERIFUZZY_CHAINCODE_MODE must be service or peer, not '$MODE'" ;;
	esac

	CUSTOM_BIN=${VERIFUZZY_CHAINCODE_BIN:-}
	[ -n "$CUSTOM_BIN" ] || return 0
	[ "$MODE" = service ] || die "VERIFUZZY_CHAINCODE_BIN needs service mode: in peer mode the peers build the source"
	CUSTOM_BIN=$(absolute "$CUSTOM_BIN")
	[[ -f $CUSTOM_BIN && -x $CUSTOM_BIN ]] || die "VERIFUZZY_CHAINCODE_BIN is not an executable file: $CUSTOM_BIN"
}
