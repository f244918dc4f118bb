import pytest

from pullback.numerics.kernels.jit import Kernel


@pytest.fixture(params=["as installed", "numpy"])
def either_path(request, monkeypatch):
    if request.param == "numpy":
        monkeypatch.setattr(Kernel, "__call__", lambda self, *arguments: self.twin(*arguments))
