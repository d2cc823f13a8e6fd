#!/usr/bin/env bash
# How release 1.0.0 made tests/fixtures/release-1.0.0/files from the three configs there.

set -euo pipefail
[[ $(mmpm --version) == "mmpm 1.0.0" && ! -e padded.sk ]]

mmpm keygen --config padded.ini --allow-insecure --secret padded.sk --eval padded.ek
mmpm keygen --config full.ini --allow-insecure --secret full.sk --eval full.ek
seq 0 15 | awk '{ print (5 * $1 + 3) % 16 }' >table.txt

seq 0 15 | mmpm encrypt --secret padded.sk -i - -o fresh.ct
printf '%s\n' 0 3 1 2 | mmpm encrypt --secret padded.sk -i - --max 3 -o bounded.ct
printf '%s\n' -4 3 0 -1 | mmpm encrypt --secret padded.sk -i - --min -4 --max 3 -o signed.ct
printf '%s\n' 5 0 2 4 | mmpm encrypt --secret padded.sk -i - --modulus 6 -o narrow.ct
mmpm encrypt --secret padded.sk -i /dev/null -o empty.ct
mmpm bootstrap --eval padded.ek --function abs --out-bits 4 -i signed.ct -o looked-up.ct
mmpm linear --term 2:bounded.ct --term 1:looked-up.ct --add 1 -o summed.ct
mmpm export -i summed.ct -o words.npy
mmpm export -i padded.sk -o secret.npy
mmpm import --eval padded.ek -i words.npy --max 11 -o imported.ct

printf '%s\n' 15 0 8 7 | mmpm encrypt --secret full.sk -i - -o full.ct
printf '%s\n' -8 7 -1 2 | mmpm encrypt --secret full.sk -i - --signed -o full-signed.ct
mmpm bootstrap --eval full.ek --table table.txt -i full.ct -o full-looked-up.ct
mmpm linear --term 3:full.ct --term -1:full-looked-up.ct -o full-summed.ct

job=(mmpm bootstrap --eval padded.ek --table table.txt -i fresh.ct)
"${job[@]}" -o whole.ct
for shard in 0 1 2; do "${job[@]}" --shard $shard/3 -o shard$shard.ct; done

# A limit on file size stops each of these within a record, as a full disk would.
prlimit --fsize=1400 "${job[@]}" --chunk 2 -o stopped.ct || true
prlimit --fsize=800 "${job[@]}" --chunk 1 --shard 1/3 -o stopped-shard.ct || true
prlimit --fsize=660 mmpm bootstrap --eval full.ek --function relu -i full-signed.ct --chunk 1 \
    -o stopped-full.ct || true

# A planned key set, without its evaluation key, which is too large to keep.
mmpm keygen --bits 8 --norm 2 --secret real.sk --eval real.ek
echo 200 | mmpm encrypt --secret real.sk -i - -o real.ct
mmpm bootstrap --eval real.ek --function isqrt -i real.ct -o real-looked-up.ct
rm real.ek

# Without gnuplot, so that there are no pictures to keep.
command=$(command -v mmpm)
PATH=/nonexistent "$command" run study.ini --out study
