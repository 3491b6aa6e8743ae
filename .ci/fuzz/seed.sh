#!/bin/sh
# Fills the corpus of the `readers` target with the corner files: plain, compressed and in UTF-16.
set -eu
cd "$(dirname "$0")"
mkdir -p corpus/readers
cp ../../tests/corners/*_* corpus/readers
cd corpus/readers
for file in w02_shared.wcsp x04_value_outside_domain.xml; do
    gzip -kf "$file"
    xz -kf "$file"
    bzip2 -kf "$file"
    iconv -f UTF-8 -t UTF-16 "$file" >"$file.utf16"
done
