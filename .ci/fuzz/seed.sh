#!/bin/sh
# Fills the corpus of the `readers` target with the files of the tests: plain, compressed and in UTF-16.
set -eu
cd "$(dirname "$0")"
mkdir -p corpus/readers
cp ../../tests/corners/*_* ../../tests/formats/as_written/* ../../tests/formats/json/* corpus/readers
cd corpus/readers
for file in w02_shared.wcsp x04_value_outside_domain.xml y01_cost_columns.xml; do
    gzip -kf "$file"
    xz -kf "$file"
    xz -kf --format=lzma "$file"
    bzip2 -kf "$file"
    iconv -f UTF-8 -t UTF-16 "$file" >"$file.utf16"
done
