"""The programme model.

`transmission.py` has its people and flows, `parameters.py` their parameters, and `services.py` what a plan can buy.
"""

from tbdash.models.catalogue.programme.transmission import MODEL

__all__ = ["MODEL"]
