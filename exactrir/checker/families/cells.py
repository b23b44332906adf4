"""The line of a parameter, cut into cells, and the intervals that a certificate claims on it."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from itertools import pairwise

from ..core.document import Node
from ..core.failure import require
from ..core.polynomial import Poly
from ..core.roots import Root, real_roots
from ..core.values import require_exactly

_SIDES = {"lower": "-inf", "upper": "inf"}
EndCheck = Callable[[Node], None]
"""Verifies a claim about what happens at one breakpoint."""


class Cells:
    """`breakpoints` holds every real root of `projection`, and `samples` a point of each cell."""

    def __init__(self, projection: Iterable[Poly], proof: Node) -> None:
        listed = proof["factors"].items()
        factors = [node["polynomial"].polynomial().primitive() for node in listed]
        require(all(p.degree > 0 for p in factors), "proof.factors holds a constant")
        for p in projection:
            for factor in factors:
                while p.degree > 0 and (rest := p.quotient(factor)) is not None:
                    p = rest
            require(p.degree == 0, "proof.factors leaves out a breakpoint's polynomial")
        self.samples = proof["samples"].rationals()
        require(all(a < b for a, b in pairwise(self.samples)), "proof.samples must rise")
        roots = [
            root
            for factor, node in zip(factors, listed, strict=True)
            for root in real_roots(factor, node["cuts"], None)
        ]
        slots = {self._slot(root): root for root in roots}
        is_one_each = sorted(slots) == list(range(1, len(roots) + 1))
        failure = "proof.samples must have one value in each cell"
        require(is_one_each and len(self.samples) == len(roots) + 1, failure)
        self.breakpoints = [slots[index] for index in sorted(slots)]
        self.hints = proof["breakpoints"].items()
        require(len(self.hints) == len(roots), "proof.breakpoints must have one entry for each")

    def _slot(self, root: Root) -> int:
        """Return the number of samples below the root, or 0 if it is one of them."""
        index = bisect_left(self.samples, 0, key=lambda sample: -root.side_of(sample))
        return 0 if index < len(self.samples) and not root.side_of(self.samples[index]) else index

    def require_intervals(
        self, claims: Node, holds: list[bool], ends: list[EndCheck | None]
    ) -> list[str]:
        """Require exactly the runs of cells that hold, cut at each breakpoint with a check."""
        cuts = [(-1, None), *((i, end) for i, end in enumerate(ends) if end), (len(ends), None)]
        runs = [(first, last) for first, last in pairwise(cuts) if holds[last[0]]]
        texts = []
        for claim, run in zip(claims.entries(len(runs)), runs, strict=True):
            words = []
            for (name, infinite), (index, end) in zip(_SIDES.items(), run, strict=True):
                if end is None:
                    is_infinite = claim[name]["lo"].text() == claim[name]["hi"].text() == infinite
                    require(is_infinite, f"{claim[name].path} must be {infinite}")
                    claim.require_null(f"at_{name}")
                else:
                    bounds = claim[name].bounds()
                    require(bounds.hi is not None, f"{bounds.path} must be finite")
                    require_exactly(bounds, self.breakpoints[index])
                    end(claim[f"at_{name}"])
                words.append(infinite if end is None else str(claim[name].bounds()))
            texts.append(f"from {words[0]} to {words[1]}")
        return texts


def require_cause(cause: str, claim: Node, frequencies: int = 0) -> None:
    require(claim["cause"].text() == cause, f"{claim.path}.cause must be {cause}")
    claim["frequencies"].entries(frequencies)
