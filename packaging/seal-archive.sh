#!/bin/sh
# usage: seal-archive.sh FOLDER OUTPUT
#
# Turns the libwstr.a that Cargo left in FOLDER into one that shows only the C interface. Cargo's
# holds all of Rust's standard library under its own names, which clash with those of any other
# Rust archive, and with it debug information and LLVM bitcode.
#
# The shared library exports the interface and nothing else. What that needs is kept, as one object.
set -eu

folder=$1
output=$2
object=$output.parts/wstr.o
mkdir -p "$output.parts"
trap 'rm -r "$output.parts"' EXIT

seal_elf() {
    "${NM:-nm}" --dynamic --defined-only --format=posix "$folder/libwstr.so" > "$object.exports"
    sed 's/ .*//; s/^/--undefined=/' "$object.exports" > "$object.roots"
    # Without section groups, a linker cannot swap one of ours for another Rust's of the same name.
    "${LD:-ld}" --relocatable --gc-sections --force-group-allocation "@$object.roots" \
        "$folder/libwstr.a" -o "$object"
    "${OBJCOPY:-objcopy}" --remove-section=.llvmbc --remove-section=.llvmcmd \
        --wildcard --keep-global-symbol='wstr_*' "$object"
    "${OBJCOPY:-objcopy}" --strip-unneeded "$object"
    "${AR:-ar}" rcsD "$output" "$object"
}

seal_mach_o() {
    "${NM:-nm}" -g -U -j "$folder/libwstr.dylib" > "$object.exports"
    sed 's/^/-Wl,-u,/' "$object.exports" > "$object.roots"
    architecture=$("${LIPO:-lipo}" -archs "$folder/libwstr.dylib")
    # The compiler tells the linker the platform. What is not exported becomes local.
    "${CC:-cc}" -arch "$architecture" -r -nostdlib -Wl,-S "@$object.roots" \
        -Xlinker -exported_symbols_list -Xlinker "$object.exports" "$folder/libwstr.a" -o "$object"
    ZERO_AR_DATE=1 "${AR:-ar}" rcs "$output" "$object"
}

rm -f "$output"
if [ -e "$folder/libwstr.dylib" ]; then seal_mach_o; else seal_elf; fi
