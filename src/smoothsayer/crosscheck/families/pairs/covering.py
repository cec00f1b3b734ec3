"""A short list of settings in which each level of each factor meets each level of every other."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import Any

from numpy.random import RandomState

Setting = dict[str, Any]
Levels = Mapping[str, Sequence[Any]]
_Choice = tuple[str, Any]
_Pair = frozenset[_Choice]
_RIVALS = 3  # Settings drawn for each one that is kept.


def _choices(levels: Levels) -> list[_Choice]:
    return [(factor, level) for factor, each in levels.items() for level in each]


@dataclass(frozen=True)
class Design:
    """``factors`` lists the plainest level first.

    No level on one side of a clash is drawn with any on its other side. ``sparing`` levels are
    slow to solve, so they are used only until their own pairs are covered.
    """

    factors: Levels
    clashes: Sequence[tuple[Levels, Levels]] = ()
    sparing: Sequence[_Choice] = ()

    def only(self, **levels: Sequence[Any]) -> "Design":
        return replace(self, factors={**self.factors, **levels})

    def plain_in(self, *factors: str) -> "Design":
        return self.only(**{factor: self.factors[factor][:1] for factor in factors})

    def settings(self, rounds: int = 1) -> list[Setting]:
        """Greedily, as in Cohen, Dalal, Fredman and Patton (1997). Each round covers all anew."""
        banned = {
            frozenset(pair)
            for one, other in self.clashes
            for pair in product(_choices(one), _choices(other))
        }
        return [each for seed in range(rounds) for each in self._cover(banned, RandomState(seed))]

    def _cover(self, banned: set[_Pair], random: RandomState) -> Iterator[Setting]:
        pairs = [
            pair
            for pair in combinations(_choices(self.factors), 2)
            if pair[0][0] != pair[1][0] and frozenset(pair) not in banned
        ]
        pairs.sort(key=lambda pair: -sum(choice in self.sparing for choice in pair))
        wanted = set(map(frozenset, pairs))
        for pair in pairs:
            if frozenset(pair) in wanted:
                rivals = [self._around(pair, wanted, banned, random) for _ in range(_RIVALS)]
                met = [wanted.intersection(map(frozenset, combinations(r, 2))) for r in rivals]
                best = max(range(_RIVALS), key=lambda rival: len(met[rival]))
                wanted -= met[best]
                yield dict(rivals[best])

    def _around(
        self, pair: Sequence[_Choice], wanted: set[_Pair], banned: set[_Pair], random: RandomState
    ) -> list[_Choice]:
        """A whole setting that holds ``pair``, and many pairs that are still wanted."""
        rest = [factor for factor in self.factors if factor not in dict(pair)]
        for _ in range(100):
            chosen = list(pair)
            for index in random.permutation(len(rest)):
                merits = {}
                for choice in product([rest[index]], self.factors[rest[index]]):
                    meetings = {frozenset((choice, other)) for other in chosen}
                    if choice not in self.sparing and not meetings & banned:
                        merits[choice] = len(meetings & wanted) + random.random_sample()
                if not merits:
                    break
                chosen.append(max(merits, key=merits.__getitem__))
            else:
                return chosen
        raise RuntimeError(f"no setting holds {pair}: list it as a clash")
