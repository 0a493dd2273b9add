"""Why a model is slow on this machine."""

from tbdash.locale import _
from tbdash.models.declaration import Model
from tbdash.numerics.ode.system import lacks_compiler


def why_slow(model: Model) -> str:
    """A small model is quick enough without a compiler."""
    if not (model.is_large and lacks_compiler()):
        return ""
    return _(
        "This model is slow here, because the computer that runs tbdash has no C compiler. To make it many times "
        "faster, run “pip install ziglang” in tbdash's Python environment, and start tbdash again."
    )
