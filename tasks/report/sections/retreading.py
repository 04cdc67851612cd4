"""Whether retreading pays for one fleet."""

from ...common.words import listed
from .. import wording
from ..run_tables import RunTables

BREAK_EVEN = 0.05  # a difference in cost below this is within the error of lives measured on a few hundred treads


def retreading_pays(run: RunTables) -> list[str]:
    """Return a paragraph on the cost of retreads against new tires, or on what is missing. None without retreads."""
    every = run.tables.get("retread_savings")
    if every is None or every["retread"].sum() < 0.5:
        return []
    rows = every.dropna(subset="saving")
    covered = rows["retread"].sum() / every["retread"].sum()
    if covered < 0.5:
        needs = {"prices of both": ["new_price", "retread_price"], "more finished treads": ["new_life", "retread_life"]}
        lacking = listed(name for name, columns in needs.items() if every[columns].isna().any(axis=None))
        return [f"The records cannot yet say whether retreads cost less than new tires: that takes {lacking}."]
    paid, saving = rows["retread"] @ rows["retread_price"], rows["saving"].sum()
    if (rows["unit"] == "km").all():
        thousands = rows["retread"] @ rows["retread_life"] / 1000
        retread, new = wording.figure(paid / thousands), wording.figure((paid + saving) / thousands)
        cost = f"each 1,000 km costs {retread} on a retread, and {new} on a new tire's tread"
    else:
        cost = f"for its time on a wheel, a retread's cost is {wording.compared(paid, paid + saving, 'a new tire’s')}"
    if abs(saving) < BREAK_EVEN * paid:
        return [f"Retreading about breaks even: {cost}."]
    verdict, effect = ("pays", "saves") if saving > 0 else ("does not pay", "loses")
    text = f"Retreading {verdict}: {cost}. That {effect} about {wording.about(abs(saving))} in the next 12 months"
    if covered < 0.95:
        text += f", on the {covered:.0%} of retreads whose price and tread life are known"
    if saving > 0 and (losing := [name for name, part in rows.groupby("tire_group") if part["saving"].sum() < 0]):
        text += f", though it loses money in {listed(map(str, losing), most=3)}"
    return [f"{text}."]
