#!/usr/bin/env bash
# Runs an unpacked archive away from the checkout: the demo, an append while it serves, and verify.
#   packaging/try.sh FOLDER
set -euo pipefail
program=$(cd "$1" && pwd)/vested
scratch=$(mktemp -d)
server=
trap '[ -z "$server" ] || { kill "$server"; wait "$server"; } || true; cd /; rm -rf "$scratch"' EXIT
mkdir "$scratch/Caisse de Genève" && cd "$scratch/Caisse de Genève"
export VESTED_LEDGER=vested-demo/sprs

"$program" demo >demo.txt
grep -q '89,535,903' demo.txt
"$program" serve --port 0 --no-open >address.txt &
server=$!
for _ in $(seq 100); do [ -s address.txt ] || sleep 0.2; done
address=$(tr -d '\r' <address.txt)
curl -fsS --noproxy '*' "${address}valuation" -o page.html
grep -q '89,535,903' page.html

printf 'date,event,amount,memo\n2011-07-15,refund,250,Zoë\n' >july.csv
"$program" append july.csv
curl -fsS --noproxy '*' "${address}history?from=2011-07-15&to=2011-07-15" -o page.html
grep -q 'Zoë' page.html
for _ in first again; do "$program" export -o backup.vested; done
"$program" verify
"$program" -L backup.vested verify
