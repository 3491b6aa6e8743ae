"""The Python package, from a wheel, in a new virtual environment."""

import re
import shutil
import sys

import pytest
from support import CHECKOUT, SONAME, TARGET, VERSION, run


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "venv", folder / "environment")
    python = folder / "environment/bin/python"
    pip = (python, "-m", "pip")
    # With the settings of `make`, Cargo finds the release build already done.
    shared_build = {"CARGO_TARGET_DIR": TARGET / "install", "WSTR_SONAME": SONAME}
    package = CHECKOUT / "packaging/python"
    run(*pip, "wheel", "--no-deps", package, cwd=folder, **shared_build)
    (wheel,) = folder.glob(f"wstr-{VERSION}-py3-none-*.whl")
    run(*pip, "install", wheel)
    return python


def test_the_wheel_has_the_tag_that_auditwheel_finds(python):
    (wheel,) = python.parents[2].glob("*.whl")
    report = " ".join(run(sys.executable, "-m", "auditwheel", "show", wheel).split())
    found = re.search(r'consistent with the following platform tag: "(\w+)"', report)
    assert found[1].startswith("manylinux_")
    assert wheel.name.endswith(f"-{found[1]}.whl")


def test_the_code_in_the_guide_runs_with_no_numpy(python, tmp_path):
    page = (CHECKOUT / "docs/python.md").read_text()
    blocks = re.findall(r"(?s)```python\n(.*?)```", page)
    assert blocks
    ending = "import sys; print(wstr.__version__, 'numpy' in sys.modules)"
    output = run(python, "-c", "\n".join([*blocks, ending]), cwd=tmp_path)
    assert output == f"{VERSION} False\n"


@pytest.mark.parametrize("age", ["of today", "of release 1.0"])
def test_the_package_passes_its_own_tests(python, release_1_0, tmp_path, age):
    run(python, "-m", "pip", "install", "--no-compile", "pytest", "numpy", "pandas")
    tree = CHECKOUT if age == "of today" else release_1_0
    tests = shutil.copytree(tree / "tests/install/python", tmp_path / "tests")
    assert " passed" in run(python, "-m", "pytest", "-q", tests, cwd=tmp_path)
