"""The CMake project, as part of a host that lies outside the checkout."""

import re
import shutil

import pytest
from support import CHECKOUT, SONAME, VERSION, blocks_of, check_tool, run

HOST = CHECKOUT / "tests/install/cmake_host"
# The release profile is built, but without the minutes that its optimisation takes.
QUICKLY = {"CARGO_PROFILE_RELEASE_OPT_LEVEL": 0}


@pytest.fixture
def source(tmp_path):
    """A copy of the checkout as it is now."""
    folder = tmp_path / "the library"
    names = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")
    for name in filter(None, names.split("\0")):
        if (CHECKOUT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, folder / name)
    return folder


def times(folder, pattern="*"):
    return {path: path.lstat().st_mtime_ns for path in folder.rglob(pattern)}


def build(folder, *options):
    return run("cmake", "--build", folder, *options, **QUICKLY)


def check_hosts(folder, version=VERSION):
    for program in ("with_wstr", "with_static"):
        assert run(folder / program) == f"{version} finds 3\n"
    assert f"[{SONAME}]" in run("readelf", "--dynamic", folder / "with_wstr")
    assert "libwstr" not in run("readelf", "--dynamic", folder / "with_static")


def test_the_manuals_host_fetches_the_library_from_a_git_url(source, tmp_path):
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    run("git", "init", "--initial-branch=main", cwd=source)
    run("git", "add", ".", cwd=source)
    run("git", *identity, "commit", "--no-gpg-sign", "--message=Copy", cwd=source)

    page = CHECKOUT / "docs/installing.md"
    blocks, host = blocks_of(page), tmp_path / "my host"
    shutil.copytree(HOST, host / "more")
    (host / "host.c").write_text(blocks["host.c"])
    fetching = blocks["fetching"].replace(" URL", f" {source.as_uri()}")
    (host / "CMakeLists.txt").write_text(fetching + "add_subdirectory(more)\n")
    # Its hosts are to take the targets that the fetch has given.
    more = host / "more/CMakeLists.txt"
    more.write_text(re.sub(r"find_package\(.*", "", more.read_text()))
    output = run("sh", "-ec", blocks["cmake"], cwd=host, **QUICKLY)
    assert f"it prints `{output.splitlines()[-1]}`" in page.read_text()

    folder = host / "build"
    check_hosts(folder / "more")
    (cargo,) = folder.glob("_deps/wstr-build/cargo/*-*")
    assert (cargo / "release/libwstr.so").exists() and not (cargo / "debug").exists()
    assert not (cargo / "release/wstr").exists()
    archive = folder / "_deps/wstr-build/built/libwstr.a"
    shown = run("nm", "--defined-only", "--extern-only", "--just-symbols", archive)
    assert {name[:5] for name in shown.split()} == {"wstr_"}

    linked = times(folder, "with_static")
    run("cmake", folder)
    assert "with Cargo" not in build(folder)
    assert times(folder, "with_static") == linked
    run("cmake", "--install", folder, "--prefix", tmp_path / "prefix")
    assert not (tmp_path / "prefix").exists()


def test_a_subdirectory_is_built_once_for_all_configurations_and_installs(
    source, prefix, tmp_path
):
    folder, untouched = tmp_path / "my build", times(source)
    configure = ("cmake", "-S", HOST, "-B", folder, f"-DCHECKOUT={source}")
    # Without WSTR_INSTALL, the host refuses any variable that is not named as ours.
    run(*configure, "-G", "Ninja Multi-Config", "-DWSTR_BUILD_TOOL=ON")
    run(*configure, "-DWSTR_INSTALL=ON", "-DCMAKE_INSTALL_LIBDIR=lib")
    assert "with Cargo" in build(folder, "--config", "Debug")
    assert "with Cargo" not in build(folder, "--config", "Release")
    assert "no work to do" in build(folder, "--config", "Release")
    check_hosts(folder / "Debug")
    check_hosts(folder / "Release")
    assert not list(folder.glob("wstr/cargo/*/debug"))

    ours = tmp_path / "its prefix"
    run("cmake", "--install", folder, "--prefix", ours)
    check_tool(ours / "bin/wstr", tmp_path)
    assert times(source) == untouched

    def tree(root):
        files = (path for path in root.rglob("*") if not path.is_dir())
        return {str(path.relative_to(root)): path.lstat().st_mode for path in files}

    by_make = tree(prefix).items()
    for_minizinc = ("bin/fzn-wstr", "share/minizinc/")
    assert tree(ours) == {
        n: mode for n, mode in by_make if not n.startswith(for_minizinc)
    }
    manifest = (folder / "install_manifest.txt").read_text().splitlines()
    assert sorted(manifest) == sorted(f"{ours}/{name}" for name in tree(ours))
    run("cmake", "-S", HOST, "-B", tmp_path / "found", f"-DCMAKE_PREFIX_PATH={ours}")
    build(tmp_path / "found")
    check_hosts(tmp_path / "found")

    status = source / "src/ffi/status.rs"
    status.write_text(status.read_text().replace('env!("CARGO_PKG_VERSION")', '"new"'))
    build(folder, "--config", "Debug")
    check_hosts(folder / "Debug", "new")


LINUX, MAC = "x86_64-unknown-linux-gnu", "aarch64-apple-darwin"
MSVC, MUSL = "x86_64-pc-windows-msvc", "x86_64-unknown-linux-musl"
CROSS = "CMAKE_CROSSCOMPILING=1 CMAKE_SYSTEM_NAME="
DARWIN = "APPLE=1 CMAKE_SYSTEM_NAME=Darwin CMAKE_SYSTEM_PROCESSOR=arm64"
WINDOWS = "WIN32=1 CMAKE_SYSTEM_PROCESSOR=AMD64"


@pytest.mark.parametrize(
    ("host", "settings", "expected"),
    [
        (MUSL, "CMAKE_SYSTEM_PROCESSOR=x86_64", MUSL),
        (LINUX, "CMAKE_SYSTEM_PROCESSOR=x86_64 CMAKE_SIZEOF_VOID_P=4", "i686-unknown-linux-gnu"),
        ("riscv64gc-unknown-linux-gnu", "CMAKE_SYSTEM_PROCESSOR=riscv64", "riscv64gc-unknown-linux-gnu"),
        (LINUX, f"{CROSS}Linux CMAKE_SYSTEM_PROCESSOR=aarch64", "aarch64-unknown-linux-gnu"),
        (MAC, DARWIN, MAC),
        (MAC, f"{DARWIN} CMAKE_OSX_ARCHITECTURES=x86_64", "x86_64-apple-darwin"),
        (MSVC, f"{WINDOWS} MSVC=1 CMAKE_C_COMPILER_ARCHITECTURE_ID=x64", MSVC),
        (MSVC, f"{WINDOWS} MSVC=1 CMAKE_C_COMPILER_ARCHITECTURE_ID=ARM64", "aarch64-pc-windows-msvc"),
        (MSVC, WINDOWS, "x86_64-pc-windows-gnu"),
    ],
)  # fmt: skip
def test_the_rust_target_follows_the_compiler(host, settings, expected, tmp_path):
    assert choose_triple(host, settings, tmp_path) == f"-- {expected}\n"


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (f"{DARWIN} CMAKE_OSX_ARCHITECTURES=arm64;x86_64", "one architecture"),
        (f"{CROSS}QNX CMAKE_SYSTEM_PROCESSOR=aarch64", "WSTR_RUST_TARGET"),
    ],
)
def test_a_toolchain_with_no_one_target_is_refused(settings, cause, tmp_path):
    with pytest.raises(AssertionError, match=cause):
        choose_triple(LINUX, settings, tmp_path)


def choose_triple(host, settings, folder):
    script = folder / "choose.cmake"
    script.write_text(
        "cmake_minimum_required(VERSION 3.20)\n"
        f'include("{CHECKOUT}/packaging/cmake/toolchain.cmake")\n'
        f"_wstr_choose_triple(triple C {host})\n"
        'message(STATUS "${triple}")\n'
    )
    options = [f"-D{setting}" for setting in settings.split()]
    return run("cmake", "-DCMAKE_SIZEOF_VOID_P=8", *options, "-P", script)
