#!/usr/bin/env bash
# Times each program under the evaluator and as OCaml bytecode, in seconds of processor time: the
# best of three runs of the whole process. Usage: compare.sh [PATH-TO-CERTES]
set -euo pipefail
certes=$(realpath "${1:-target/release/certes}")
sources=$(realpath "$(dirname "$0")")
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"

best() {
    for _ in 1 2 3; do
        { TIMEFORMAT='%U %S' && time "$@" >output 2>&1; } 2>&1 | awk '{ print $1 + $2 }'
    done | sort -n | head -1
}

printf '%-12s %9s %9s %6s\n' program evaluator bytecode ratio
for source in "$sources"/*.iml; do
    "$certes" export --ocaml "$source" -o model.ml
    echo 'let () = Z.print (main ())' >>model.ml
    ocamlfind ocamlc -package zarith -linkpkg model.ml -o model
    bytecode=$(OCAMLRUNPARAM=l=256M best ./model)
    expected=$(cat output)
    { cat "$source" && echo 'eval main ()'; } >model.iml
    evaluator=$(best "$certes" prove --timeout 60 model.iml)
    grep -q "= $expected\$" output || { echo "$source: the results differ" >&2 && exit 1; }
    awk -v name="$(basename "$source" .iml)" -v e="$evaluator" -v b="$bytecode" \
        'BEGIN { printf "%-12s %9.2f %9.2f %6.2f\n", name, e, b, e / b }'
done
