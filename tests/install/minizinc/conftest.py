import pytest
from compiler import Compiler


@pytest.fixture(scope="session")
def compiler(prefix, tmp_path_factory):
    compiler = Compiler(prefix, tmp_path_factory.mktemp("models"))
    yield compiler
    compiler.close()
