"""Arguments, progress, messages and exit codes."""

import sys

from ..errors import PullbackError, require_supported_system

try:  # before any module of the command is imported, which might fail there
    require_supported_system()
except PullbackError as error:
    sys.exit(str(error))
