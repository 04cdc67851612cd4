"""[sales]: whose sales tire_sales holds."""

from typing import Literal

from .section import Section


class SalesSettings(Section):
    scope: Literal["market", "own"] | None = None  # of the rows of tire_sales that do not say; None: the market
