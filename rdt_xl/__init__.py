"""Assurance for reliability demonstration tests.

The public Python surface is `rdt_xl.udfs`, and the names in `__all__` of this module, `rdt_xl.passfail` and
`rdt_xl.life`. Everything else may change between releases.
"""

from rdt_xl.errors import RdtError

__version__ = "0.1.0"
__all__ = ["RdtError", "__version__"]
