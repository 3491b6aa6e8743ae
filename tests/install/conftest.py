# These need the package, so test_wheel.py runs them in the environment that it installs it in.
collect_ignore = ["python"]
