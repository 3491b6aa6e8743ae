"""The tool through `cargo install`, from a git URL and from the packaged crate."""

import tarfile

from support import CHECKOUT, TARGET, VERSION, check_tool, run

# Unoptimised and in one build folder, so that the two installs together take under a minute.
QUICKLY = {"CARGO_PROFILE_DEV_OPT_LEVEL": 0, "CARGO_PROFILE_DEV_DEBUG": "false"}


def install(root, *source):
    options = ("--locked", "--root", root, "--target-dir", TARGET / "packaged")
    run("cargo", "install", "--debug", *options, *source, cwd=root, **QUICKLY)
    check_tool(root / "bin/wstr", root)


def test_cargo_install_from_a_git_url_gives_the_tool(tmp_path):
    install(tmp_path, "--git", CHECKOUT.as_uri())


def test_the_packaged_crate_builds_and_runs(tmp_path):
    # Installing it below verifies more than Cargo's own check would.
    run("cargo", "package", "--no-verify", "--allow-dirty", "--target-dir", tmp_path)
    with tarfile.open(tmp_path / f"package/wstr-{VERSION}.crate") as archive:
        archive.extractall(tmp_path, filter="data")
    crate = tmp_path / f"wstr-{VERSION}"
    assert (crate / "include/wstr.h").is_file()
    install(tmp_path, "--path", crate)
