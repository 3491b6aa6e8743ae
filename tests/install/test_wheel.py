"""The Python package, from a wheel, in a new virtual environment."""

import json
import re
import runpy
import shutil
import sys

import pytest
from releases import each_release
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


def check_tests(python, tree, folder):
    run(python, "-m", "pip", "install", "--no-compile", "pytest", "numpy", "pandas")
    tests = shutil.copytree(tree / "tests/install/python", folder / "tests")
    assert " passed" in run(python, "-m", "pytest", "-q", tests, cwd=folder)


def test_the_package_passes_its_own_tests(python, tmp_path):
    check_tests(python, CHECKOUT, tmp_path)


@each_release
def test_the_package_passes_the_tests_of_a_release(python, release, tmp_path):
    check_tests(python, release.tree, tmp_path)


@each_release
def test_the_package_has_every_name_and_parameter_of_a_release(
    python, release, tmp_path
):
    # The old modules are given today's library and declarations, so that they can be imported.
    today = run(
        python, "-c", "import wstr; print(*wstr.__path__)", cwd=tmp_path
    ).strip()
    package = shutil.copytree(
        today, tmp_path / "wstr", ignore=lambda *_: ["__pycache__"]
    )
    shutil.copytree(release.tree / "packaging/python/wstr", package, dirs_exist_ok=True)
    script = CHECKOUT / "tests/abi/python_api.py"
    old = json.loads(run(python, script, PYTHONPATH=tmp_path))
    new = json.loads(run(python, script))
    assert len(old) > 100
    assert runpy.run_path(script)["breaks"](old, new) == []
