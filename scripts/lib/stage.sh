# shellcheck shell=bash
# A Go module that holds the chaincode alone. Fabric packages the whole module
# around a chaincode, which here would be the entire product.

# The Go that go.mod asks for, and the first releases whose fabric-ccenv image has it.
# shellcheck disable=SC2034 # read by the other files
NEEDED_GO=1.27.0 NEW_ENOUGH='2.5.17, 3.1.6 and later'

# has_old_go FABRIC_VERSION: false for a version that it cannot read.
has_old_go() {
	[[ $1 =~ ^([0-9]+)\.([0-9]+)\.([0-9]+) ]] || return 1
	local number=$((10#${BASH_REMATCH[1]} * 1000000 + 10#${BASH_REMATCH[2]} * 1000 + 10#${BASH_REMATCH[3]}))
	((number < 2005017 || (number >= 3000000 && number < 3001006)))
}

# chaincode_deps TEMPLATE: lists the chaincode's packages and all they import,
# for the peers' containers and for this machine.
chaincode_deps() (
	cd "$ROOT" || exit
	{ GOOS=linux go list -deps -f "$1" ./chaincode && go list -deps -f "$1" ./chaincode; } | sed '/^$/d' | sort -u
)

# stage_chaincode DIRECTORY: leaves the vendored module there, with its main
# package in DIRECTORY/chaincode.
stage_chaincode() (
	local stage=$1 module files file requires
	export GOWORK=off
	cd "$ROOT" || exit
	module=$(go list -m)

	# shellcheck disable=SC2016 # Go template variables
	files=$(chaincode_deps '{{if and .Module .Module.Main}}{{$p := .ImportPath}}
{{range .GoFiles}}{{$p}}/{{println .}}{{end}}
{{range .IgnoredGoFiles}}{{$p}}/{{println .}}{{end}}
{{range .SFiles}}{{$p}}/{{println .}}{{end}}
{{range .IgnoredOtherFiles}}{{$p}}/{{println .}}{{end}}
{{range .EmbedFiles}}{{$p}}/{{println .}}{{end}}{{end}}')
	while IFS= read -r file; do
		file=${file#"$module"/}
		case $file in *_test.go) continue ;; esac
		mkdir -p "$stage/${file%/*}"
		cp "$file" "$stage/$file"
	done <<<"$files"
	cp LICENSE go.sum "$stage"

	# Written out rather than tidied: the versions stay the project's own, and
	# nothing is downloaded that building the chaincode does not need.
	requires=$(chaincode_deps '{{with .Module}}{{if not .Main}}	{{.Path}} {{.Version}}{{end}}{{end}}')
	printf 'module %s\n\ngo %s\n\nrequire (\n%s\n)\n' "$module" "$(go list -m -f '{{.GoVersion}}')" "$requires" >"$stage/go.mod"
	cd "$stage" || exit
	quietly go mod vendor
)
