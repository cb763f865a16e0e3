#!/usr/bin/env bash
# Measures VeriFuzzy beside Bleve and the paper's layout, and prints a report.
# Usage: scripts/bench.sh CORPUS_FOLDER [flags]; -help lists the flags.
set -euo pipefail
unset CDPATH

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
go build -C "$ROOT/scripts/bench" -o out/bench . || exit 2
exec "$ROOT/scripts/bench/out/bench" -root "$ROOT" "$@"
