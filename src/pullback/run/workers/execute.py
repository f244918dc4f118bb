# MOVED
from ..cell import jobs_of  # noqa: F401
from .pool import Pool as execute  # noqa: F401
