"""Compiles the inner layers with mypyc for a wheel, which stays pure where that cannot be done.

Run as a script, it compiles the copy of `cru_plugin` in the current folder, in place.
"""

import ast
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

COMPILED = [
    "terms",
    "runtime",
    "axioms",
    "rewriting",
    "indexing",
    "narrowing",
    "solvers",
    "unification",
    "knowledge",
    "reachability",
    *[f"syntax/{name}.py" for name in ("automaton", "fixity", "grammar", "lexer", "lexicon")],
    *[f"syntax/{name}.py" for name in ("lr", "names", "notation", "order", "oversize", "phrase")],
    *[f"syntax/{name}.py" for name in ("lookahead", "printer", "statements", "vocabulary")],
    *[f"api/{name}.py" for name in ("answers", "base", "bindings", "core", "query")],
    *[f"api/{name}.py" for name in ("comparison", "index", "matching")],
    *[f"api/{name}.py" for name in ("run", "solving", "term", "trees")],
]
# Only interpreted code lets Ctrl-C through, and what speaks to the host gains nothing.
INTERPRETED = {
    "__init__.py",
    "clock.py",
    "collector.py",
    "depth.py",
    "host.py",
    "memory.py",
    "stack.py",
}
HEADER = Path(__file__).with_suffix(".h")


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
        for path in [*self.scratch.iterdir(), *(self.scratch / "cru_plugin").rglob("*")]:
            if path.name.endswith(tuple(EXTENSION_SUFFIXES)):
                build_data["force_include"][str(path)] = path.relative_to(self.scratch).as_posix()
        build_data.update(pure_python=False, infer_tag=True)

    def compile(self, scratch: Path) -> str:
        """Build a copy, so that the checkout stays clean. Returns the log if that fails."""
        shutil.copytree(Path(self.root, "src", "cru_plugin"), scratch / "cru_plugin")
        # Or mypyc would check the whole package, and need the libraries that it imports.
        (scratch / "cru_plugin" / "__init__.py").write_text("")
        command = [sys.executable, str(Path(self.root, "hatch_build.py"))]
        run = subprocess.run(command, cwd=scratch, capture_output=True, text=True, errors="replace")
        return f"{run.stdout}\n{run.stderr}"[-4000:] if run.returncode else ""

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self.scratch:
            shutil.rmtree(self.scratch, ignore_errors=True)


def sources() -> list[str]:
    paths = [Path("cru_plugin", entry) for entry in COMPILED]
    files = [file for path in paths for file in (path.rglob("*.py") if path.is_dir() else [path])]
    return sorted(file.as_posix() for file in files if file.name not in INTERPRETED)


def mend(source: str) -> None:
    """Edit the C that mypyc has made of a module."""
    path = Path("build", f"__native_{source.removesuffix('.py').replace('/', '___')}.c")
    is_public = source.startswith("cru_plugin/api/")
    code = with_cold_parts(without_unsafe_trashcans(path.read_text(encoding="utf-8")), is_public)
    code = with_header(code)
    path.write_text(with_docstrings(code, source) if is_public else code, encoding="utf-8")


def with_header(code: str) -> str:
    includes = re.match(r"(?:#include .*\n)+", code)
    if includes is None:
        raise SystemExit("mypyc's C does not start with its includes")
    return includes[0] + HEADER.read_text(encoding="utf-8") + code[includes.end() :]


def without_unsafe_trashcans(code: str) -> str:
    """mypyc puts CPython's trashcan around the freeing of `acyclic` objects too.

    The trashcan links objects through the collector's header, which these lack, so it would
    overwrite their neighbours. The tuples between them still keep the recursion shallow.
    """

    def mended(function: re.Match[str]) -> str:
        if "PyObject_GC_UnTrack" in function[0]:
            return function[0]
        return re.sub(r".*CPy_TRASHCAN_(?:BEGIN|END).*\n", "", function[0])

    code, functions = re.subn(r"(?ms)^\w+_dealloc\(\w+ \*self\)$.*?^}", mended, code)
    if "CPy_TRASHCAN_BEGIN" in code and not functions:
        raise SystemExit("mypyc's C is not laid out as expected, so it cannot be made safe")
    return code


def with_cold_parts(code: str, is_public: bool) -> str:
    """Leave unoptimised what runs once, or only for interpreted callers of the inner layers.

    That is a third of the C, and a quarter of the time to compile it.
    """
    cold = [r"char CPyDef_\w+___top_level__\(void\) \{"]
    if not is_public:
        cold += [r"PyObject \*CPyPy_\w*[^\W_]\(.*\{", r"\w+_[gs]et_\w+\(.*closure\)$"]
    return re.sub(f"(?m)^(?={'|'.join(cold)})", "CRU_COLD ", code)


def with_docstrings(code: str, source: str) -> str:
    """mypyc keeps signatures but drops docstrings, which `help` needs for the public classes."""
    for cls in ast.parse(Path(source).read_text(encoding="utf-8")).body:
        if not isinstance(cls, ast.ClassDef):
            continue
        # Each pattern ends where the text goes: after the signature, or in place of a NULL.
        slots = [(cls, rf'(\.tp_name = "{cls.name}",[^}}]*?\.tp_doc = PyDoc_STR\(".*")')]
        for member in cls.body:
            if isinstance(member, ast.FunctionDef):
                name = f"{cls.name}_+{member.name}"
                slots.append((member, rf'(\(PyCFunction\)\w+{name},\s.*PyDoc_STR\(".*")'))
                slots.append(
                    (member, rf"(\(getter\)\w+{cls.name}_get_{member.name},\s+NULL, )NULL")
                )
        for node, pattern in slots:
            if text := ast.get_docstring(node):
                escaped = "".join(f"\\{byte:03o}" for byte in text.encode())
                if found := re.search(pattern, code):
                    code = f'{code[: found.end(1)]} "{escaped}"{code[found.end() :]}'
    return code


def compile_in_place(level: str) -> None:
    from mypyc.build import mypycify
    from setuptools import setup
    from setuptools.command.build_ext import build_ext

    class Parallel(build_ext):
        """setuptools builds extensions side by side, but the files of each in turn."""

        def build_extensions(self) -> None:
            compile_files = self.compiler.compile
            with ThreadPoolExecutor(os.cpu_count()) as pool:

                def compile_each(files: list[str], **options: Any) -> list[str]:
                    largest_first = sorted(files, key=os.path.getsize, reverse=True)
                    objects = pool.map(lambda f: compile_files([f], **options), largest_first)
                    return [path for paths in objects for path in paths]

                self.compiler.compile = compile_each
                self.parallel = os.cpu_count()
                super().build_extensions()

    extensions = mypycify(
        sources(),
        group_name="cru_plugin",
        multi_file=True,
        opt_level=level,
        debug_level="0",
    )
    for source in sources():
        mend(source)
    setup(
        script_args=["--quiet", "build_ext", "--inplace"],
        packages=[],
        ext_modules=extensions,
        cmdclass={"build_ext": Parallel},
    )


if __name__ == "__main__":
    compile_in_place(os.environ.get("CRU_PLUGIN_OPTIMIZATION", "2"))
