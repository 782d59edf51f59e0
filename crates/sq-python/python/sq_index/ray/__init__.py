"""Building and serving an index on a Ray cluster. It needs the extra `sq-index[ray]`.

The index is a folder of *parts*, each an index of some files. The folder and the files must be on storage that all
nodes share, under the same paths. Unless `ray.init` has been called, Ray is started with its defaults: it joins the
cluster of this machine, or starts a local one.
"""

from .._arguments import extra as _extra

_extra("ray", "sq_index.ray")

from ._building import build  # noqa: E402
from ._serving import open  # noqa: E402

__all__ = ["build", "open"]

# Pickles record this name, as in `sq_index`.
build.__module__ = open.__module__ = __name__
