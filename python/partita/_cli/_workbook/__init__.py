"""Tables in xlsx and xlsm workbooks."""

from ._amend import amended
from ._read import Source, read
from ._write import written

__all__ = ["Source", "amended", "read", "written"]
