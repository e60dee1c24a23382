"""The pytest plugin: the `cru_snapshot` fixture, and its flag."""

from __future__ import annotations

import re
import zlib
from typing import TYPE_CHECKING

import pytest

from cru_plugin.testing.flags import UPDATE_FLAG

if TYPE_CHECKING:
    from cru_plugin.testing.snapshots import Snapshot


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("cru-plugin").addoption(
        UPDATE_FLAG,
        action="store_true",
        help="store the answers of cru_snapshot's queries where they are new or have changed",
    )


@pytest.fixture
def cru_snapshot(request: pytest.FixtureRequest) -> Snapshot:
    """Solves queries, and compares the answers by meaning with those stored for this test."""
    from cru_plugin.testing.snapshots import Snapshot

    test = request.node.nodeid.partition("::")[2]
    # A file for each test, so that parallel runs never write to the same one.
    name = re.sub(r"[^\w.-]+", "_", test.replace("::", "."), flags=re.ASCII)[:100]
    if name != test.replace("::", "."):
        name += f"{zlib.crc32(test.encode(errors='replace')):08x}"
    path = request.path.parent / "cru_snapshots" / request.path.stem / f"{name}.json"
    return Snapshot(path, update=request.config.getoption(UPDATE_FLAG), per_theory=True)
