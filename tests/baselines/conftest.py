import pytest

from pullback.numerics.compiled.jit import CompiledLoop


@pytest.fixture(params=["as installed", "numpy"])
def either_path(request, monkeypatch):
    if request.param == "numpy":
        monkeypatch.setattr(
            CompiledLoop, "__call__", lambda self, *arguments: self.twin(*arguments)
        )
