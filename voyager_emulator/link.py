"""The import path of `link_budget` that release 0.1 gave. It stays for the programs that use it."""

from voyager_emulator.api.link import link_budget
from voyager_emulator.results.link_budget import BudgetRow, LinkBudget

__all__ = ["BudgetRow", "LinkBudget", "link_budget"]
