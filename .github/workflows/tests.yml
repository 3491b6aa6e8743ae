# The tests on real Linux, macOS and Windows. `.ci/run` lints this file, but it has not been run.
name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Rust
        run: rustup update stable --no-self-update && rustup default stable

      - name: The tests
        run: cargo test --locked --no-fail-fast
      - name: The unit tests
        run: cargo test --locked --lib

      - name: A CMake host that builds the library, and one that finds it installed
        run: |
          try_host() {
            cmake -S tests/install/cmake_host -B "$@"
            cmake --build "$1" --config Debug
            programs=$1
            if [ -d "$1/Debug" ]; then programs=$1/Debug; fi
            "$programs/with_wstr" | grep 'finds 3'
            "$programs/with_static" | grep 'finds 3'
          }
          try_host target/built -DCHECKOUT="$PWD" -DWSTR_BUILD_TOOL=ON -DWSTR_INSTALL=ON
          cmake --install target/built --config Debug --prefix "$PWD/target/prefix"
          try_host target/found -DCMAKE_PREFIX_PATH="$PWD/target/prefix"
          target/prefix/bin/wstr solve tests/corners/w02_shared.wcsp | grep '^Optimum'

      - name: The Makefile
        if: runner.os != 'Windows'
        run: make demo install PREFIX="$PWD/target/by-make"

      - name: The Python package
        run: |
          python -m pip install ./packaging/python pytest numpy pandas
          python -m pytest --noconftest tests/install/python
