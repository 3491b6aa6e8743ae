#!/bin/sh
# usage: seal-archive.sh FOLDER OUTPUT
#
# Turns the libwstr.a that Cargo left in FOLDER into one that shows only the C interface. Cargo's
# holds all of Rust's standard library under its own names, which clash with those of any other
# Rust archive, and with it debug information and LLVM bitcode.
set -eu

folder=$1
output=$2
object=$output.parts/wstr.o
mkdir -p "$output.parts"

# The shared library exports the interface and nothing else. Keep what that needs, as one object.
# Without section groups, a linker cannot swap one of ours for another Rust's of the same name.
"${NM:-nm}" --dynamic --defined-only --format=posix "$folder/libwstr.so" > "$object.exports"
sed 's/ .*//; s/^/--undefined=/' "$object.exports" > "$object.roots"
"${LD:-ld}" --relocatable --gc-sections --force-group-allocation "@$object.roots" \
    "$folder/libwstr.a" -o "$object"

"${OBJCOPY:-objcopy}" --remove-section=.llvmbc --remove-section=.llvmcmd \
    --wildcard --keep-global-symbol='wstr_*' "$object"
"${OBJCOPY:-objcopy}" --strip-unneeded "$object"

rm -f "$output"
"${AR:-ar}" rcsD "$output" "$object"
rm -r "$output.parts"
