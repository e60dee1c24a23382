"""The flags that the plugin adds to pytest."""

from typing import Final

UPDATE_FLAG: Final = "--cru-snapshot-update"
