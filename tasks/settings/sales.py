"""[sales]: whose sales tire_sales holds, and how finely own sales are forecast."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from .files import as_list
from .section import Section


class SalesSettings(Section):
    scope: Literal["market", "own"] | None = None  # of the rows of tire_sales that do not say; None: the market
    by: Annotated[tuple[Literal["item", "customer"], ...], BeforeValidator(as_list)] = ()  # the others are summed
