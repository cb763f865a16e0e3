# shellcheck shell=bash
# Client profiles for a network laid out as cryptogen or Fabric CA leaves it.

yaml_string() {
	local plain='^[A-Za-z/][A-Za-z0-9_@./-]*$'
	if [[ $1 =~ $plain ]]; then
		printf '%s\n' "$1"
	else
		printf "'%s'\n" "$(printf '%s\n' "$1" | sed "s/'/''/g")"
	fi
}

# newest_file DIRECTORY: enrolling again leaves the old key beside the new one.
newest_file() {
	local file newest=''
	for file in "$1"/*; do
		if [[ -f $file && (-z $newest || $file -nt $newest) ]]; then newest=$file; fi
	done
	[ -n "$newest" ] || die "no file in $1"
	printf '%s\n' "$newest"
}

# profile_peer CRYPTO ORG ADDRESS
profile_peer() {
	local domain=org$2.example.com
	cat <<EOF
  - address: $3
    msp: Org$2MSP
    tlsRoot: $(yaml_string "$1/peerOrganizations/$domain/peers/peer0.$domain/tls/ca.crt")
    serverName: peer0.$domain
EOF
}

# write_profile FILE CRYPTO CHANNEL ORG USER ADDRESS...
# CRYPTO holds peerOrganizations, and is absolute or relative to FILE. There is
# an address for each organisation. The profile starts with its own, and goes round.
write_profile() (
	local file=$1 crypto=$2 channel=$3 org=$4 user=$5 certificate key
	local addresses=("${@:6}") i next
	local msp=$crypto/peerOrganizations/org$org.example.com/users/User$user@org$org.example.com/msp
	cd "${file%/*}" || exit
	certificate=$(newest_file "$msp/signcerts") || exit
	key=$(newest_file "$msp/keystore") || exit
	cat >"$file" <<EOF
version: 1
channel: $channel
chaincode: $CHAINCODE
identity:
  msp: Org${org}MSP
  certificate: $(yaml_string "$certificate")
  key: $(yaml_string "$key")
peers:
EOF
	for ((i = 0; i < ${#addresses[@]}; i++)); do
		next=$(((org - 1 + i) % ${#addresses[@]}))
		profile_peer "$crypto" $((next + 1)) "${addresses[next]}"
	done >>"$file"
)
