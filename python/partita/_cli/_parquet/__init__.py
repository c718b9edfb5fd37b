"""Tables in Parquet files."""

from ._amend import amended
from ._read import read

__all__ = ["amended", "read"]
