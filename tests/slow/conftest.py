"""These tests need minutes or gigabytes, so they run only when named: pytest tests/slow."""

from pathlib import Path

HERE = Path(__file__).parent


def pytest_ignore_collect(config):
    paths = (config.invocation_params.dir / argument.split("::")[0] for argument in config.args)
    return None if any(path.resolve().is_relative_to(HERE) for path in paths) else True
