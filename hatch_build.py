"""Compiles the inner layers with mypyc for a wheel, which stays pure where that cannot be done."""

import os
import shutil
import subprocess
import sys
import tempfile
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LAYERS = [
    "terms",
    "runtime",
    "axioms",
    "rewriting",
    "narrowing",
    "solvers",
    "unification",
]
# Only interpreted code lets Ctrl-C through, and users subclass and pickle the errors.
INTERPRETED = {"__init__.py", "clock.py", "collector.py", "depth.py", "errors.py"}
SETUP = """
from mypyc.build import mypycify
from setuptools import setup

setup(packages=[], ext_modules=mypycify({arguments!r}, group_name="cru_plugin.compiled",
                                        opt_level="2", debug_level="0"))
"""


class CompileHook(BuildHookInterface):
    scratch: Path | None = None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable" or os.environ.get("CRU_PLUGIN_PURE") == "1":
            return
        self.scratch = Path(tempfile.mkdtemp(prefix="cru-plugin-"))
        failure = self.compile(self.scratch)
        if failure:
            self.app.display_warning(f"{failure}\nmypyc failed, so this wheel is pure Python.")
            return
        for path in (self.scratch / "cru_plugin").rglob("*"):
            if path.name.endswith(tuple(EXTENSION_SUFFIXES)):
                build_data["force_include"][str(path)] = path.relative_to(self.scratch).as_posix()
        build_data.update(pure_python=False, infer_tag=True)

    def compile(self, scratch: Path) -> str:
        """Build a copy, so that the checkout stays clean. Returns the log if that fails."""
        package = scratch / "cru_plugin"
        for layer in LAYERS:
            shutil.copytree(Path(self.root, "src", "cru_plugin", layer), package / layer)
        (package / "__init__.py").touch()
        shutil.copy(Path(self.root, "src", "cru_plugin", "errors.py"), package)
        sources = sorted(
            path.relative_to(scratch).as_posix()
            for path in package.rglob("*.py")
            if path.name not in INTERPRETED
        )
        (scratch / "setup.py").write_text(SETUP.format(arguments=sources))
        command = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
        run = subprocess.run(command, cwd=scratch, capture_output=True, text=True, errors="replace")
        return f"{run.stdout}\n{run.stderr}"[-4000:] if run.returncode else ""

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self.scratch:
            shutil.rmtree(self.scratch, ignore_errors=True)
