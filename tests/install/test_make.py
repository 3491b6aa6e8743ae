"""`make install`, and programs built outside the checkout against what it lays down."""

import lzma
import os
import re
import shlex
import shutil

import pytest
from support import (
    CHECKOUT,
    PROBLEM,
    SONAME,
    TARGET,
    VERSION,
    blocks_of,
    check_tool,
    run,
)

MINIMAL = CHECKOUT / "c_examples/minimal.c"


def needed(program):
    return run("readelf", "--dynamic", program)


def pkg_config(prefix, *options):
    path = prefix / "lib/pkgconfig"
    return shlex.split(run("pkg-config", *options, "wstr", PKG_CONFIG_PATH=path))


def test_the_tree_holds_every_header_and_a_library_with_its_soname(prefix):
    def headers(root):
        return {path.relative_to(root) for path in (root / "include").rglob("*")}

    assert headers(prefix) == headers(CHECKOUT)
    assert os.readlink(prefix / "lib/libwstr.so") == SONAME
    assert os.readlink(prefix / "lib" / SONAME) == f"libwstr.so.{VERSION}"
    assert f"soname: [{SONAME}]" in needed(prefix / "lib/libwstr.so")
    assert pkg_config(prefix, "--modversion") == [VERSION]


def test_the_installed_tool_solves(prefix, tmp_path):
    check_tool(prefix / "bin/wstr", tmp_path)


def test_after_make_installing_needs_no_cargo_and_honours_libdir(prefix, tmp_path):
    libdir = tmp_path / "lib/some-triple"
    run("make", "install", "CARGO=false", f"PREFIX={tmp_path}", f"LIBDIR={libdir}")
    found = run("pkg-config", "--libs", "wstr", PKG_CONFIG_PATH=libdir / "pkgconfig")
    assert found.split() == [f"-L{libdir}", "-lwstr"]
    assert (libdir / "libwstr.a").is_file()


def test_a_c_program_builds_through_pkg_config(prefix, tmp_path):
    shutil.copy(MINIMAL, tmp_path)
    run("cc", "minimal.c", *pkg_config(prefix, "--cflags", "--libs"), cwd=tmp_path)
    assert f"[{SONAME}]" in needed(tmp_path / "a.out")
    assert "x0 = 1 costs 3" in run(tmp_path / "a.out", LD_LIBRARY_PATH=prefix / "lib")


def test_a_path_need_not_be_utf8_on_unix(prefix, tmp_path):
    flags = ("-Wall", "-Wextra", "-Werror", *pkg_config(prefix, "--cflags", "--libs"))
    run("cc", CHECKOUT / "tests/install/paths.c", *flags, cwd=tmp_path)
    output = run("./a.out", cwd=tmp_path, LD_LIBRARY_PATH=prefix / "lib")
    assert output == "UTF-8: read back\nLatin-1: read back\n"
    assert {b"caf\xc3\xa9.cfn", b"caf\xe9.cfn"} < set(os.listdir(bytes(tmp_path)))


@pytest.mark.parametrize("way", ["pkg-config", "cmake"])
def test_the_first_program_of_the_manual_builds_and_runs(prefix, tmp_path, way):
    page = CHECKOUT / "docs/installing.md"
    blocks = blocks_of(page)
    for name in ("host.c", "CMakeLists.txt"):
        (tmp_path / name).write_text(blocks[name])
    # A shell splits what pkg-config prints at spaces, and this prefix has one.
    plain = shutil.copytree(prefix, tmp_path / "prefix", symlinks=True)
    package = plain / "lib/pkgconfig/wstr.pc"
    package.write_text(re.sub("^prefix=.*", f"prefix={plain}", package.read_text()))
    paths = {
        "PKG_CONFIG_PATH": package.parent,
        "LD_LIBRARY_PATH": plain / "lib",
        "CMAKE_PREFIX_PATH": plain,
    }
    output = run("sh", "-ec", blocks[way], cwd=tmp_path, **paths)
    assert f"it prints `{output.splitlines()[-1]}`" in page.read_text()


def test_a_c_program_links_statically_through_pkg_config(prefix, tmp_path):
    flags = pkg_config(prefix, "--static", "--cflags", "--libs")
    run("cc", "-static", MINIMAL, *flags, cwd=tmp_path)
    assert "libwstr" not in needed(tmp_path / "a.out")
    assert "x0 = 1 costs 3" in run(tmp_path / "a.out")


def test_the_static_library_is_stripped_and_shows_only_the_interface(prefix, tmp_path):
    def symbols(*arguments):
        lines = run("nm", "--defined-only", "--format=posix", *arguments).splitlines()
        return {line.split()[0] for line in lines if not line.endswith(":")}

    archive = shutil.copy(prefix / "lib/libwstr.a", tmp_path)
    shown = symbols("--extern-only", archive)
    assert shown == symbols("--dynamic", prefix / "lib/libwstr.so")
    assert "wstr_version" in shown and all(name.startswith("wstr_") for name in shown)
    sections = run("readelf", "--sections", "--wide", archive)
    assert " .llvmbc " not in sections and " .debug_info " not in sections
    assert run("sh", "-c", "ranlib libwstr.a 2>&1", cwd=tmp_path) == ""


@pytest.mark.parametrize("rust_flags", [[], ["-O", "-Clto"]])
def test_the_static_library_links_beside_another_rust_one(prefix, tmp_path, rust_flags):
    source = CHECKOUT / "tests/install/second_rust"
    other, ours = tmp_path / "libother.a", prefix / "lib/libwstr.a"
    run(
        "rustc", "--crate-type=staticlib", *rust_flags, source / "other.rs", "-o", other
    )
    flags = pkg_config(prefix, "--static", "--cflags", "--libs")
    flags.remove("-lwstr")
    for archives in ([ours, other], [other, ours]):
        run(
            "cc",
            "-Wall",
            "-Wextra",
            "-Werror",
            source / "host.c",
            *archives,
            *flags,
            cwd=tmp_path,
        )
        assert run(tmp_path / "a.out") == "the other caught 1, the optimum is 3\n"


def test_without_gecode_all_but_the_minizinc_solver_is_installed(prefix, tmp_path):
    assert "Left out fzn-wstr" in run(
        "make", "install", "CXX=false", f"PREFIX={tmp_path}"
    )
    assert [path.name for path in (tmp_path / "bin").iterdir()] == ["wstr"]
    assert not (tmp_path / "share").exists()


def test_a_cpp_program_builds_through_cmake_against_a_moved_tree(prefix, tmp_path):
    moved = shutil.copytree(prefix, tmp_path / "moved", symlinks=True)
    source = shutil.copytree(CHECKOUT / "tests/install/cmake_host", tmp_path / "source")
    build = tmp_path / "build"
    configure = ("cmake", "-S", source, "-B", build, f"-DCMAKE_PREFIX_PATH={moved}")
    major, minor = map(int, VERSION.split(".")[:2])
    run(*configure, f"-DWANTED={major}.0")
    run("cmake", "--build", build)
    for program in ("with_wstr", "with_static"):
        assert run(build / program) == f"{VERSION} finds 3\n"
    assert str(moved / "lib") in needed(build / "with_wstr")
    assert "libwstr" not in needed(build / "with_static")
    for newer in (f"{major + 1}.0", f"{major}.{minor + 1}"):
        with pytest.raises(AssertionError, match="requested version"):
            run(*configure, f"-DWANTED={newer}")


def test_make_demo_and_make_hosts_solve(tmp_path):
    # The library that `cargo test` has built, to spare a second release build.
    make = ("make", "PROFILE=dev", "CFLAGS=-O0", "CXXFLAGS=-O0")
    assert "straight flush" in run(*make, "demo")
    problem = tmp_path / "it's $(not) `code`.wcsp.xz"
    problem.write_bytes(lzma.compress(PROBLEM.encode()))
    assert "\nOptimum: 3 " in run(*make, "demo", f"FILE={problem}")
    run(*make, "hosts", "TOULBAR2_DIR=")
    assert run(TARGET / "hosts-dev/gecode_solve", problem).startswith("Optimum: 3 ")
