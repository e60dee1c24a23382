"""MkDocs hooks: the site's front page, navigation and API reference, from what is written once."""

import re
from importlib import import_module
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]
TOP = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "contributing.md",
    "CHANGELOG.md": "changelog.md",
}


def on_config(config: MkDocsConfig) -> None:
    readme = (ROOT / "README.md").read_text("utf-8")
    config.nav = [
        {"Overview": "index.md"},
        {"Manual": re.findall(r"^\| \[.*?\]\(docs/(\S+\.md)\)", readme, re.M)},
        {"Reference": [f"reference/{module}.md" for module in config.extra["reference"]]},
        {"Project": ["contributing.md", "changelog.md"]},
    ]


def on_files(files: Files, config: MkDocsConfig) -> None:
    pages = {page: moved((ROOT / name).read_text("utf-8")) for name, page in TOP.items()}
    pages |= {f"reference/{module}.md": reference(module) for module in config.extra["reference"]}
    for page, text in pages.items():
        files.append(File.generated(config, page, content=text))


def moved(text: str) -> str:
    """A page of the checkout's top folder, with its links as they are from within docs/."""
    for name, page in TOP.items():
        text = text.replace(f"]({name}", f"]({page}")
    return text.replace("](docs/", "](")


def reference(name: str) -> str:
    module = import_module(name)
    entries = [
        f"::: {name}.{member}\n    options: {{show_root_heading: true, show_root_full_path: false}}"
        for member in module.__all__
    ]
    return "\n\n".join([f"# {name}", module.__doc__ or "", *entries])
