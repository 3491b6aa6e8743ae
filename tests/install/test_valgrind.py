"""The installed library under valgrind. Only optimised code reads memory that is not set."""

from support import CHECKOUT, run


def test_a_search_on_two_threads_is_clean(prefix, tmp_path):
    source, program = CHECKOUT / "tests/install/two_threads.c", tmp_path / "program"
    flags = ("-std=c99", "-Wall", "-Wextra", "-Werror", f"-I{prefix}/include")
    run("cc", *flags, source, f"-L{prefix}/lib", "-lwstr", "-o", program)
    checks = ("--error-exitcode=99", "--leak-check=full")
    leaks = "--errors-for-leak-kinds=definite"
    output = run("valgrind", *checks, leaks, program, LD_LIBRARY_PATH=prefix / "lib")
    assert output.split() == ["3"] * 12
