"""Runs the program as a user would, and ends the output with a count."""
import os
import sys
from pathlib import Path

import pytest

sys.path[:0] = [str(Path(__file__).parent / "support"),
                str(Path(__file__).parents[1] / "analysis")]
os.environ.update(
    OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
    # Some tests start more ranks than there are cores. Open MPI 4 and 5 are told so differently.
    OMPI_MCA_rmaps_base_oversubscribe="1", PRTE_MCA_rmaps_default_mapping_policy=":oversubscribe",
    OMPI_MCA_pml="ob1",
    OMPI_MCA_btl_tcp_if_include="lo", OMPI_MCA_oob_tcp_if_include="lo",
    OMPI_MCA_odls_base_sigkill_timeout="0", PYTHONDONTWRITEBYTECODE="1")
os.environ.setdefault("DRIFT", str(Path(__file__).parents[1] / "build/drift"))
for inherited in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL"):
    os.environ.pop(inherited, None)


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: only in make test-slow")
    config.addinivalue_line("markers", "long: only in make test-long")
    config.addinivalue_line("markers", "build: only in make test-build")
    config.addinivalue_line("markers", "sanitize: also in make sanitize")
    config.addinivalue_line("markers", "races: also under the thread sanitizer")


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_unconfigure(config):
    if hasattr(config, "workerinput"):  # one of the processes that share the tests
        return
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    passed, failed, errors, skipped = (
        len(reporter.stats.get(kind, []))
        for kind in ("passed", "failed", "error", "skipped"))
    print(f"{passed} passed, {failed + errors} failed"
          + (f", {skipped} skipped" if skipped else ""))
