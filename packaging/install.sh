#!/bin/sh
# Lays down what `make` has built. `make install` runs this from the root of the checkout, with
# the variables that the Makefile exports.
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
install -D -m 644 "$SEALED" "$DESTDIR$libdir/libwstr.a"
install -m 755 "$BUILT/libwstr.so" "$DESTDIR$libdir/libwstr.so.$VERSION"
ln -sf "libwstr.so.$VERSION" "$DESTDIR$libdir/$SONAME"
ln -sf "$SONAME" "$DESTDIR$libdir/libwstr.so"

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
Libs.private: $SYSTEM_LIBRARIES
END

# Copies template $1 to $2, with each @NAME@ taken from the environment, so none is read as a pattern.
configure() {
    awk -F @ -v OFS= '{ for (i = 2; i <= NF; i += 2) $i = ENVIRON[$i]; print }' "$1" > "$DESTDIR$2"
}
INCLUDE_FROM_HERE=$(relative "$cmakedir" "$includedir")
export INCLUDE_FROM_HERE
configure packaging/wstr-config.cmake.in "$cmakedir/wstr-config.cmake"
configure packaging/wstr-config-version.cmake.in "$cmakedir/wstr-config-version.cmake"

# The inside of a JSON string.
json() { printf '%s' "$1" | sed -z 's/["\\]/\\&/g; s/\n/\\n/g; s/\t/\\t/g; s/\r/\\r/g'; }

if [ "$WITH_MINIZINC" = yes ]; then
    minizincdir=$(absolute "$DATADIR")/minizinc
    install -m 755 "$BUILT/fzn-wstr" "$DESTDIR$bindir/fzn-wstr"
    # A file left by another release would still override MiniZinc's own.
    rm -f "$DESTDIR$minizincdir"/wstr/*.mzn
    install -D -m 644 -t "$DESTDIR$minizincdir/wstr" integrations/minizinc/library/*.mzn
    mkdir -p "$DESTDIR$minizincdir/solvers"
    FZN_WSTR=$(json "$(relative "$minizincdir/solvers" "$bindir/fzn-wstr")")
    export FZN_WSTR
    configure integrations/minizinc/wstr.msc.in "$minizincdir/solvers/wstr.msc"
else
    echo "Left out fzn-wstr, the solver for MiniZinc, which needs Gecode 6.2 to 6.4 (libgecode-dev)"
fi
echo "Installed libwstr $VERSION under $DESTDIR$prefix"
