# shellcheck shell=bash
# The network's set-up: which nodes it has, and their ports.

OPTIONS='three-orgs slow-blocks bft'

# tidy_setup LIST: the options of a comma-separated list, in one order.
tidy_setup() {
	local option words tidy=''
	IFS=', ' read -r -a words <<<"$1"
	for option in ${words[@]+"${words[@]}"}; do
		[[ -z $option || " $OPTIONS " == *" $option "* ]] ||
			die "VERIFUZZY_NETWORK_SETUP has no option '$option'" "It takes any of these, with commas between: $OPTIONS"
	done
	for option in $OPTIONS; do
		[[ ,${1// /,}, != *,$option,* ]] || tidy=$tidy,$option
	done
	echo "${tidy#,}"
}

# has OPTION
has() {
	[[ ,$SETUP, == *,$1,* ]]
}

# shellcheck disable=SC2034 # read by the other files
list_nodes() {
	ORGS='1 2' ORDERERS=orderer PEERS='peer1 peer2' SERVICES='chaincode1 chaincode2' PORT_COUNT=11
	if has three-orgs; then
		ORGS="$ORGS 3" PEERS="$PEERS peer3" SERVICES="$SERVICES chaincode3" PORT_COUNT=15
	fi
	if has bft; then
		ORDERERS="$ORDERERS orderer2 orderer3 orderer4" PORT_COUNT=24
	fi
	ALL_NODES="$ORDERERS $PEERS $SERVICES"
}

describe_setup() {
	local orgs='two organisations' ordering='a Raft orderer' blocks='20 ms'
	! has three-orgs || orgs='three organisations'
	! has bft || ordering='four BFT orderers'
	! has slow-blocks || blocks='2 s'
	echo "$orgs, $ordering and $blocks blocks"
}

# ports NODE: the ports it listens on, the main one first.
ports() {
	local offset offsets
	case $1 in
	orderer) offsets='0 5 8' ;;
	peer1) offsets='1 6 9' ;;
	peer2) offsets='2 7 10' ;;
	chaincode1) offsets=3 ;;
	chaincode2) offsets=4 ;;
	peer3) offsets='11 13 14' ;;
	chaincode3) offsets=12 ;;
	orderer2) offsets='15 16 17' ;;
	orderer3) offsets='18 19 20' ;;
	orderer4) offsets='21 22 23' ;;
	esac
	for offset in $offsets; do printf '%s ' $((PORT + offset)); done
}

# port NODE [N]: its Nth port. The second is an orderer's admin port or a
# peer's chaincode listener; the third is for operations.
port() {
	local all
	read -r -a all <<<"$(ports "$1")"
	echo "${all[${2:-1} - 1]}"
}

address() {
	echo "127.0.0.1:$(port "$@")"
}

# for_orgs COMMAND...: runs "COMMAND 1", "COMMAND 2" and so on, side by side.
for_orgs() {
	local org job started='' status=0
	for org in $ORGS; do
		"$@" "$org" &
		started="$started $!"
	done
	for job in $started; do wait "$job" || status=1; done
	return "$status"
}
