"""What sizes cost to build, and whether a scenario's investment pays."""

from typing import TypedDict


class Investment(TypedDict):
    """Of one size. `capital`, `lifetime` and `interest` are null if it has no cost that is paid once."""

    added: float
    capital: float | None
    lifetime: float | None
    interest: float | None
    annuity: float
    """The part of the horizon's total cost that repays the capital."""


class YearOfCash(TypedDict):
    """At a year's end, against the base. Year 0 is the start. What is paid is negative."""

    year: int
    saving: float
    capital: float
    """First purchases in year 0, and replacements after it."""
    residual_value: float
    net: float
    present_value: float


class BusinessCase(TypedDict):
    """Against the base. `remarks` say why a figure is null."""

    extra_capital: float
    yearly_saving: float
    payback_years: float | None
    net_present_value: float | None
    internal_rate_of_return: float | None
    cash_flows: list[YearOfCash]
    remarks: list[str]


class Assumptions(TypedDict):
    """`years` and `interest` are null if they were not given and no investment implies them."""

    years: int | None
    interest: float | None
    statements: list[str]
