import importlib
import sys
import textwrap

import pytest


@pytest.fixture
def install(tmp_path_factory, monkeypatch):
    """Installs a one-module distribution with a `wgraph` entry point, and gives its folder."""
    modules = []

    def installer(name, code, version="1.2", module=None, folder=None):
        module = module or name.replace("-", "_")
        site = folder or tmp_path_factory.mktemp("site")
        (site / f"{module}.py").write_text(textwrap.dedent(code))
        info = site / f"{name.replace('-', '_')}-{version}.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
        (info / "entry_points.txt").write_text(f"[wgraph]\nplugin = {module}\n")
        if folder is None:
            monkeypatch.syspath_prepend(site)
        importlib.invalidate_caches()
        modules.append(module)
        return site

    yield installer
    for module in modules:
        sys.modules.pop(module, None)
