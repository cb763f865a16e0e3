#!/usr/bin/env bash
# Runs a Fabric network as native processes on loopback.
# docs/fabric.md is the manual.
# shellcheck source-path=SCRIPTDIR
set -euo pipefail
unset CDPATH

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
. "$ROOT/scripts/lib/common.sh"
. "$ROOT/scripts/lib/process.sh"
. "$ROOT/scripts/lib/setup.sh"
. "$ROOT/scripts/lib/settings.sh"
. "$ROOT/scripts/lib/profile.sh"
. "$ROOT/scripts/lib/stage.sh"
. "$ROOT/scripts/lib/config.sh"
. "$ROOT/scripts/lib/admin.sh"
. "$ROOT/scripts/lib/nodes.sh"
. "$ROOT/scripts/lib/ready.sh"
. "$ROOT/scripts/lib/deploy.sh"

usage() {
	cat <<EOF
usage: $0 COMMAND

  up           create the network, or start it again with its data
  status       list the nodes; exits 0 only if all are running
  deploy       rebuild and upgrade the chaincode, keeping the data
  stop [NODE]  kill one node, or all, keeping the data
  start NODE   start one node and wait until it is ready
  pause NODE   hang one node: it keeps its connections and answers nothing
  resume NODE  let a paused node go on, and wait until it is ready
  down         stop the network and DELETE its ledger and identities

NODE is orderer, peer1, peer2, chaincode1 or chaincode2; with three-orgs also
peer3 or chaincode3; with bft also orderer2, orderer3 or orderer4.

  FABRIC_BIN                 directory of Fabric's binaries (default: PATH)
  VERIFUZZY_NETWORK_DIR      where the network lives (network/.run)
  VERIFUZZY_NETWORK_SETUP    any of these, with commas between (none):
                               three-orgs   three organisations, any two endorse
                               slow-blocks  the test-network's 2 s blocks
                               bft          four BFT orderers; needs Fabric 3
  VERIFUZZY_NETWORK_PORT     first of 11 to 24 consecutive ports (7050)
  VERIFUZZY_NETWORK_USERS    client identities in each organisation (1)
  VERIFUZZY_NETWORK_TIMEOUT  seconds to wait for each step (150)
  VERIFUZZY_CHAINCODE_MODE   service, or peer for peer-launched (service)
  VERIFUZZY_CHAINCODE_BIN    executable to run instead of building ./chaincode
EOF
}

# What a failed command must undo.
LOCKED=false
CREATING=false
LAUNCHED=''

finish() {
	local status=$? job
	trap '' INT TERM HUP
	if [ "$status" -ne 0 ]; then
		for job in $(jobs -p); do kill -- "-$job" || kill "$job" || true; done 2>/dev/null
		wait 2>/dev/null
		# shellcheck disable=SC2086 # a list of nodes
		halt $LAUNCHED
		if $CREATING; then
			rm -rf "$DIR"
			say "no network was created, and nothing is left running"
		fi
	fi
	! $LOCKED || rm -f "$DIR/lock"
}

need_unlocked() {
	local pid
	if pid=$(live_pid "$DIR/lock"); then die "process $pid is already changing this network"; fi
}

lock() {
	need_unlocked
	[ ! -s "$DIR/lock" ] || rm -f "$DIR/lock"
	local self
	self=$(describe_process $$)
	(set -C && echo "$self" >"$DIR/lock") 2>/dev/null || die "cannot create $DIR/lock"
	LOCKED=true
}

need_tools() {
	need_fabric peer orderer cryptogen configtxgen osnadmin
	need_go
}

need_network() {
	[ -f "$DIR/created" ] || die "no network in $DIR" "Create one with: $0 up"
}

remove_network() {
	# shellcheck disable=SC2086 # a list of nodes
	halt $ALL_NODES
	rm -rf "$DIR"
}

create() {
	local build node version
	choose_setup
	version=$(fabric_version)
	if has bft && [[ $version == [12].* ]]; then
		die "BFT ordering needs Fabric 3, and these binaries are Fabric $version" \
			"Set FABRIC_BIN to a 3.1 release, or leave bft out of VERIFUZZY_NETWORK_SETUP."
	fi
	choose_users
	choose_chaincode "${VERIFUZZY_CHAINCODE_MODE:-}"
	[ ! -e "$DIR" ] || [[ -d $DIR && -z $(ls -A "$DIR") ]] ||
		die "$DIR is not an empty directory" "'down' deletes the network's directory, so it must hold nothing else."
	mkdir -p "$DIR/bin"
	chmod 700 "$DIR"
	lock
	CREATING=true LAUNCHED=$ALL_NODES
	save_settings

	say "creating a network on Fabric $version, with $(describe_setup)"
	go_build ./network/probe "$DIR/bin/probe"
	# shellcheck disable=SC2046 # a list of nodes
	need_ports $(nodes)
	write_identities
	write_first_block
	write_node_configs

	# In its own process group, so that a failure can end the compiler too.
	set -m
	build_chaincode </dev/null &
	build=$!
	set +m
	for node in $ORDERERS $PEERS; do launch "$node"; done
	create_channel
	wait "$build"
	deploy_chaincode
	touch "$DIR/created"
}

restart() {
	local node stopped wanted
	wanted=$(tidy_setup "${VERIFUZZY_NETWORK_SETUP:-$SETUP}")
	[ "$wanted" = "$SETUP" ] ||
		die "this network was created with $(describe_setup)" "For another VERIFUZZY_NETWORK_SETUP, delete it first with: $0 down"
	[ "${VERIFUZZY_NETWORK_PORT:-$PORT}" = "$PORT" ] ||
		die "this network was created on port $PORT, which its channel records" "To move it, delete it first with: $0 down"
	[ "${VERIFUZZY_CHAINCODE_MODE:-$MODE}" = "$MODE" ] ||
		die "this network's chaincode is in $MODE mode" "Only 'deploy' changes VERIFUZZY_CHAINCODE_MODE."
	lock
	choose_users
	if [ "$USERS" != "$(saved users)" ]; then
		write_identities
		save_settings
	fi

	for node in $(nodes); do resume_recorded "$DIR/$node/pid"; done
	stopped=$(stopped_nodes)
	if [ -z "$stopped" ]; then
		say "already running; 'deploy' upgrades the chaincode"
	else
		say "starting ${stopped//$'\n'/, } with the existing ledger"
	fi
	# shellcheck disable=SC2086 # a list of nodes
	need_ports $stopped
	LAUNCHED=$stopped
	for node in $stopped; do launch "$node"; done
	for node in $stopped; do await_node "$node"; done
	for_orgs await_gateway
}

up() {
	need_tools
	if network_exists && [ ! -f "$DIR/created" ]; then
		need_unlocked
		say "removing a network whose creation was cut short"
		remove_network
		load_settings
	fi
	if network_exists; then restart; else create; fi
	cat <<EOF
The network is ready. Next:

  verifuzzy init --fabric $(typed "$DIR/org1.yaml")

'$0 stop' stops it and keeps the data; 'down' deletes the ledger.
EOF
}

down() {
	if ! network_exists; then
		say "no network in $DIR"
		return
	fi
	need_unlocked
	remove_network
	say "stopped the network and deleted its ledger and identities"
}

status() {
	local node pid state
	need_network
	for node in $(nodes); do
		state=stopped
		if pid=$(live_pid "$DIR/$node/pid"); then
			if is_paused "$pid"; then state="paused, pid $pid"; else state="running, pid $pid"; fi
		fi
		printf '%-11s %-16s %s\n' "$node" "$(address "$node")" "$state"
	done
	printf 'channel %s, chaincode %s in %s mode, profiles and logs in %s\n' "$CHANNEL" "$CHAINCODE" "$MODE" "$(typed "$DIR")"
	[ -z "$(stopped_nodes)" ]
}

deploy() {
	need_network
	need_tools
	choose_chaincode "${VERIFUZZY_CHAINCODE_MODE:-}"
	# shellcheck disable=SC2086 # a list of nodes
	running $ORDERERS $PEERS || die "every orderer and peer must be running" "Start them with: $0 up"
	lock
	build_chaincode
	deploy_chaincode
}

stop() {
	need_network
	[ $# -eq 0 ] || need_node "$1"
	# shellcheck disable=SC2086 # a list of nodes
	halt ${1:-$ALL_NODES}
}

start() {
	local node=$1
	need_network
	need_node "$node"
	need_tools
	CUSTOM_BIN=''
	if [[ $node == chaincode? ]]; then
		choose_chaincode
		[ -z "$CUSTOM_BIN" ] || halt "$node"
	fi
	resume_recorded "$DIR/$node/pid"
	if ! alive "$node"; then
		need_ports "$node"
		LAUNCHED=$node
		launch "$node" "$CUSTOM_BIN"
	fi
	await_node "$node"
	[[ $node == orderer* ]] || await_chaincode "${node: -1}"
	# The peers' gateway services take a moment to reconnect to a node. A
	# chaincode service is reached by its own peer only, and need not agree
	# with the other organisations'.
	if [[ $node != chaincode? && -z $(stopped_nodes) ]]; then for_orgs await_gateway; fi
}

pause() {
	need_network
	need_node "$1"
	pause_recorded "$DIR/$1/pid" || die "$1 is not running"
}

resume() {
	need_network
	need_node "$1"
	alive "$1" || die "$1 is stopped, not paused" "Start it with: $0 start $1"
	VERIFUZZY_CHAINCODE_BIN='' start "$1"
}

case ${1:-}:$# in
up:1 | down:1 | status:1 | deploy:1 | stop:[12] | start:2 | pause:2 | resume:2) ;;
help:1 | -h:1 | --help:1)
	usage
	exit
	;;
*)
	usage >&2
	exit 2
	;;
esac

load_settings
trap finish EXIT
trap 'exit 130' INT
trap 'exit 143' TERM HUP
case $1 in
up) up ;;
down) down ;;
status) status ;;
deploy) deploy ;;
stop) stop "${@:2}" ;;
start) start "$2" ;;
pause) pause "$2" ;;
resume) resume "$2" ;;
esac
