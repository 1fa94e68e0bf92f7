"""A pytest plugin that keeps LSL on this computer. PYTEST_DONT_REWRITE

A test marked `@confined` runs, with all its fixtures, only in a child pytest inside a
network namespace that has nothing but loopback. It is skipped where that cannot be made. Switch
the plugin on with `pytest_plugins = ["confinement"]` in the test's module.
"""

import functools
import json
import os
import subprocess
import sys
import tempfile
import uuid
import warnings
from pathlib import Path

import pytest
from filelock import FileLock

_OUTER_NETWORK = "MYOFIT_TEST_OUTER_NETWORK"
_REPORTS = "MYOFIT_TEST_REPORTS"
_RESULTS = pytest.StashKey()
_UNSHARE = [
    "unshare",
    "--map-root-user",
    "--net",
    "sh",
    "-c",
    'ip link set lo up && exec "$@"',
    "-",
]
# A test that hangs ends the child, which then prints where it hung.
_OPTIONS = [
    "--quiet",
    "-pno:cacheprovider",
    "-ofaulthandler_timeout=240",
    "-ofaulthandler_exit_on_timeout=true",
]
_LSL_CONFIGURATION = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
MachineAddresses = {127.0.0.1}
AddressesOverride = {127.0.0.1}
ListenAddress = 127.0.0.1
Interfaces = {127.0.0.1}
TTLOverride = 0
[lab]
KnownPeers = {127.0.0.1}
SessionID = test-"""

# Test modules use the mark before their pytest_plugins line has registered it.
with warnings.catch_warnings(action="ignore", category=pytest.PytestUnknownMarkWarning):
    confined = pytest.mark.confined


def _network():
    return str(Path("/proc/self/ns/net").readlink())


def is_confined():
    return _OUTER_NETWORK in os.environ and os.environ[_OUTER_NETWORK] != _network()


@functools.cache
def require_confinement():
    """Fail unless only loopback is up and liblsl accepts the configuration, which fails open."""
    assert is_confined(), "mark this test confined, and load the confinement plugin"
    links = subprocess.check_output(["ip", "-o", "link", "show", "up"], text=True).splitlines()
    assert [link.split(": ")[1] for link in links] == ["lo"]
    load = [sys.executable, "-c", "import pylsl; pylsl.protocol_version()"]
    log = subprocess.run(load, capture_output=True, text=True, check=True).stderr
    assert "Configuration loaded from" in log, log
    assert "Loaded default config" not in log, log


@functools.cache
def _can_confine():
    try:
        return subprocess.run([*_UNSHARE, "true"], capture_output=True).returncode == 0
    except OSError:
        return False


def _run_confined(config, tests):
    """Each test's reports, and what the child printed."""
    nodeids = [test.nodeid for test in tests]
    with tempfile.TemporaryDirectory() as name:
        reports, lsl = Path(name, "reports"), Path(name, "lsl_api.cfg")
        reports.touch()
        lsl.write_text(f"{_LSL_CONFIGURATION}{uuid.uuid4().hex}\n")
        inherited = {
            key: value for key, value in os.environ.items() if not key.startswith("PYTEST")
        }
        own = {_OUTER_NETWORK: _network(), _REPORTS: str(reports), "LSLAPICFG": str(lsl)}
        child = subprocess.run(
            [*_UNSHARE, sys.executable, "-m", "pytest", *_OPTIONS, *nodeids],
            cwd=config.rootpath,
            env=inherited | own,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
        lines = [json.loads(line) for line in reports.read_text().splitlines()]
    return {
        nodeid: ([line for line in lines if line["nodeid"] == nodeid], child.stdout)
        for nodeid in nodeids
    }


def _run_once_for_all_workers(config, module, tests):
    """Under xdist, whichever worker reaches a module first runs it for the others."""
    name = "-".join(module.relative_to(config.rootpath).parts)
    saved = Path(config.option.basetemp).parent / f"{name}.json"
    with FileLock(saved.with_suffix(".lock")):
        if not saved.exists():
            results = _run_confined(config, [test for test in tests if test.path == module])
            saved.write_text(json.dumps(results))
        return json.loads(saved.read_text())


class ConfinedTest(pytest.Item):
    """Stands in for a test, without its fixtures. The first one runs them all in one child."""

    def runtest(self):
        if not _can_confine():
            pytest.skip("a network namespace cannot be made here")
        batch = [one for one in self.session.items if isinstance(one, ConfinedTest)]
        if hasattr(self.config, "workerinput"):
            results = _run_once_for_all_workers(self.config, self.path, batch)
        else:
            if _RESULTS not in self.config.stash:
                self.config.stash[_RESULTS] = _run_confined(self.config, batch)
            results = self.config.stash[_RESULTS]
        reports, printed = results[self.nodeid]
        for report in reports:
            if report["outcome"] == "failed":
                pytest.fail(report["text"], pytrace=False)
            if report["outcome"] == "skipped":
                pytest.skip(report["text"])
        if [report["when"] for report in reports] != ["setup", "call", "teardown"]:
            pytest.fail(f"The confined run ended early:\n{printed}", pytrace=False)

    def reportinfo(self):
        return self.path, 0, self.name


def pytest_configure(config):
    config.addinivalue_line("markers", "confined: run in a network namespace with only loopback")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    if is_confined():
        require_confinement()
        return
    items[:] = [
        ConfinedTest.from_parent(item.parent, name=item.name)
        if item.get_closest_marker("confined")
        else item
        for item in items
    ]


def pytest_runtest_logreport(report):
    if is_confined():
        line = {key: getattr(report, key) for key in ("nodeid", "when", "outcome")}
        with Path(os.environ[_REPORTS]).open("a") as file:
            print(json.dumps(line | {"text": report.longreprtext}), file=file)
