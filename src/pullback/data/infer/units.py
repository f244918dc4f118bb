# MOVED
from ..formats.layout import refuse_row_of_units  # noqa: F401
