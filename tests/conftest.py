import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference cases and public data; tests that need it are skipped without it."""
    folder = os.environ.get("PROCFLOW_SHARED")
    if not folder or not Path(folder).is_dir():
        pytest.skip("PROCFLOW_SHARED does not name the folder of reference cases and public data")
    return Path(folder).resolve()


@pytest.fixture
def procflow(tmp_path):
    """Runs the command in a real process, inside the test's own folder."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "procflow", *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)

    return run
