#!/bin/sh
# Lays down what `make` has built. `make install` runs this from the root of the checkout, with
# BUILT, VERSION, SONAME, DESTDIR, PREFIX, BINDIR, INCLUDEDIR and LIBDIR in the environment.
set -eu
umask 022

absolute() { realpath --canonicalize-missing --no-symlinks -- "$1"; }
prefix=$(absolute "$PREFIX")
bindir=$(absolute "$BINDIR")
includedir=$(absolute "$INCLUDEDIR")
libdir=$(absolute "$LIBDIR")
cmakedir=$libdir/cmake/wstr

# The path to $2 from $1. Naming folders by it lets the installed tree be moved.
relative() { realpath --canonicalize-missing --no-symlinks --relative-to="$1" -- "$2"; }

# pkg-config splits its values at spaces.
escaped() { printf '%s' "$1" | sed 's/[ "#'"'"']/\\&/g'; }

find include -type f | while read -r header; do
    install -D -m 644 "$header" "$DESTDIR$includedir/${header#include/}"
done
install -D -m 755 "$BUILT/wstr" "$DESTDIR$bindir/wstr"
install -D -m 644 "$BUILT/libwstr.a" "$DESTDIR$libdir/libwstr.a"
install -m 755 "$BUILT/libwstr.so" "$DESTDIR$libdir/libwstr.so.$VERSION"
ln -sf "libwstr.so.$VERSION" "$DESTDIR$libdir/$SONAME"
ln -sf "$SONAME" "$DESTDIR$libdir/libwstr.so"

# What Rust's standard library needs of the system, for the static library.
system_libraries="-lpthread -ldl -lm -lrt -lutil"

mkdir -p "$DESTDIR$libdir/pkgconfig" "$DESTDIR$cmakedir"
cat > "$DESTDIR$libdir/pkgconfig/wstr.pc" <<END
prefix=$(escaped "$prefix")
includedir=\${prefix}/$(escaped "$(relative "$prefix" "$includedir")")
libdir=\${prefix}/$(escaped "$(relative "$prefix" "$libdir")")

Name: wstr
Description: Propagation of soft table constraints for weighted CSP solvers
Version: $VERSION
Cflags: -I\${includedir}
Libs: -L\${libdir} -lwstr
Libs.private: $system_libraries
END

# Fills in a CMake template. The values pass through the environment, so none is read as a pattern.
configure() {
    INCLUDE_FROM_HERE=$(relative "$cmakedir" "$includedir") SYSTEM_LIBRARIES=$system_libraries \
        awk -F @ -v OFS= '{ for (i = 2; i <= NF; i += 2) $i = ENVIRON[$i]; print }' \
        "packaging/$1.in" > "$DESTDIR$cmakedir/$1"
}
configure wstr-config.cmake
configure wstr-config-version.cmake
echo "Installed libwstr $VERSION under $DESTDIR$prefix"
