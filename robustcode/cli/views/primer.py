"""What `train -9` says of its primer."""

from rich.console import Console

from robustcode.cli.views.terminal import WORST_MARK, WORST_STYLE, figure, make_table, printable
from robustcode.training.priming.sharing import Priming


def primer_to_dict(priming: Priming) -> dict[str, object]:
    return {"rows": priming.rows, "bytes": priming.size, "scenarios": [vars(cost) for cost in priming.costs]}


def show_primer(priming: Priming, console: Console) -> None:
    """A lone scenario has no regret."""
    costs = [cost for cost in priming.costs if cost.rows]
    if len(priming.costs) < 2 or not costs:
        return
    worst = max(costs, key=lambda cost: cost.regret)
    table = make_table("scenario", "share", "cost", "alone", "regret")
    for cost in priming.costs:
        figures = [figure(bits, 2) if cost.rows else "" for bits in (cost.cost, cost.alone, cost.regret)]
        mark, style = (f" {WORST_MARK}", WORST_STYLE) if cost is worst else ("", None)
        table.add_row(
            printable(cost.name, console.encoding) + mark, f"{cost.share:.1%}", *figures, style=style
        )

    summary = f"{WORST_MARK} worst regret {figure(worst.regret, 2)} bits per character ({worst.name})"
    if priming.is_full:
        equal = max(cost.regret_with_equal_shares for cost in costs)
        summary += f"; with equal shares, {figure(equal, 2)}"
    console.print("\nThe primer, which messages use:")
    console.print(table)
    console.print("\nShare is its part of the primer.")
    console.print("Cost and alone (with a primer of its own) are bits per character, on new rows.")
    console.print(printable(summary, console.encoding), soft_wrap=True)
