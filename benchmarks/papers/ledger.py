"""The count of what reproduces, from which the command takes its exit status."""

from collections import Counter, defaultdict

from benchmarks.tables import print_table

LISTED = "listed"


class Ledger:
    """Each check belongs to a claim, and returns the word for its cell of the printed table."""

    def __init__(self):
        self.passed, self.failed, self.skipped = Counter(), Counter(), []
        self._worst = defaultdict(float)

    def check(self, claim, holds):
        self.passed[claim] += bool(holds)
        self.failed[claim] += not holds
        return "ok" if holds else "FAILED"

    def within(self, claim, difference, tolerance, style=".1%"):
        """NaN is within no tolerance."""
        claim = f"{claim} within {tolerance:{style}}"
        self._worst[claim, style] = max(self._worst[claim, style], abs(difference))
        return self.check(claim, abs(difference) <= tolerance)

    def skip(self, reason):
        self.skipped.append(reason)
        print(f"\nSKIPPED: {reason}")

    def close(self):
        """Print the summary, and return the exit status."""
        worst = {claim: f"{value:{style}}" for (claim, style), value in self._worst.items()}
        rows = [
            (claim, f"{passed} of {passed + self.failed[claim]}", worst.get(claim, ""))
            for claim, passed in self.passed.items()
        ]
        section("Summary")
        print_table(("claim", "cells that hold", "worst"), rows)
        for reason in self.skipped:
            print(f"\nSKIPPED: {reason}")
        failed = self.failed.total()
        print(
            f"\n{self.passed.total()} checks hold, and {failed} FAILED."
            if failed
            else f"\nAll {self.passed.total()} checks that ran hold."
        )
        return int(failed > 0)


def section(title, text=""):
    print(f"\n## {title}" + f"\n\n{text}" * bool(text), flush=True)


def with_error(cell, measure, sign=1):
    """A cell of a simulation, with its Monte Carlo standard error."""
    return f"{sign * cell[measure]:.3f} ± {cell[f'{measure}_se']:.3f}"
