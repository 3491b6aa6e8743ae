# What the scripts of this folder share. They source it from the root of the checkout.
# shellcheck shell=bash

mkdir -p "${CARGO_TARGET_DIR:-target}"
target=$(realpath "${CARGO_TARGET_DIR:-target}")

step() { printf '\n=== %s (at %d s)\n' "$1" "$SECONDS"; }

# usage: need_debian PACKAGE...
need_debian() {
    local states as_root=()
    states=$(dpkg-query --show --showformat '${db:Status-Status}\n' "$@" 2>&1 | sort -u) || true
    [ "$states" != installed ] || return 0
    [ "$(id -u)" -eq 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq -o Acquire::Retries=3
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
        -o Acquire::Retries=3 -o DPkg::Lock::Timeout=300 "$@"
}

# usage: need_conda FOLDER ARGUMENT...
# Installs packages of conda-forge in a folder of their own, unless the same are there already.
need_conda() {
    local folder=$1 attempt
    shift
    [ "$(cat "$folder/complete" 2>/dev/null)" != "$*" ] || return 0
    command -v micromamba >/dev/null || { echo "micromamba is needed, to install $*" >&2; return 1; }
    for attempt in 1 2 3; do
        rm -rf "$folder"
        if micromamba create --quiet --yes --prefix "$folder" --override-channels --channel conda-forge "$@"; then
            echo "$*" >"$folder/complete"
            return 0
        fi
        sleep $((5 * attempt))
    done
    return 1
}

# Puts first on the PATH a Rust that has the standard libraries for MSVC and Apple, and the source
# of the one for MinGW. The system's C compiler serves it, so conda-forge's is left out.
use_cross_rust() {
    local parts=(rust rust-src rust-std-{x86_64-unknown-linux-gnu,x86_64-pc-windows-msvc,aarch64-apple-darwin})
    need_conda "$target/cross-rust" --no-deps "${parts[@]/%/=1.96.0}"
    PATH=$target/cross-rust/bin:$PATH
    unset CARGO RUSTC
}
