# MOVED
from ..code import CodeReader, distributions_of, installed_version  # noqa: F401
