#!/usr/bin/env bash
# Stands in for the test-network's network.sh. It records its arguments, and
# does the part of deployCC that needs no container: vendoring and packaging.
# For deployCCAAS, it lists what the image would be built from.
set -eu

printf '%s\n' "$*" >arguments
command=$1
while [ $# -gt 0 ]; do
	case $1 in
	-ccp) source=$2 ;;
	-ccv) version=$2 ;;
	esac
	shift
done

if [ "$command" = deployCCAAS ]; then
	ls "$source" >context
	exit
fi
(cd "$source" && go mod vendor)
FABRIC_CFG_PATH=$PWD peer lifecycle chaincode package package.tar.gz --lang golang --path "$source" --label "verifuzzy_$version"
