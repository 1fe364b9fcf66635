"""The penalty heuristics as Nyiam (2018, section 6.3) ran them: blind variation in a box, with no LP.

The defaults are that section's: 50 individuals, 200 generations, 5 runners, crossover 0.8 and mutation 0.02.
The box is the model's bounds, else those that its rows imply, else a guess from the size of its numbers. Points are
rounded on an integer model. With equalities, and on most larger models, these methods meet no feasible point.
"""

import numpy as np
from pymoo.core.population import Population
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM

from exact import checks
from exact.front import Front
from exact.model import MOLP
from exact.run import Run
from heurmolp.heuristics.base import PenaltySearch, best_feasible
from heurmolp.heuristics.driver import evolve, generation_budget, prepared
from heurmolp.heuristics.moppa import MOPPA
from heurmolp.heuristics.nsga2 import PenaltyNSGA2
from heurmolp.heuristics.ranking import thinned
from heurmolp.interop.pymoo_results import front_of
from heurmolp.metrics.dominance import nondominated

_GENERATIONS = 200
_PENALTY = 1e9  # the thesis asks only for a large constant


class _PublishedMOPPA(MOPPA):
    """Algorithm 9 as it stands: a runner moves every variable at random, and only nondominated plants live on."""

    def _blind_runners(self, plants: Population, lengths: np.ndarray) -> Population:
        lower, upper = self.problem.bounds()
        X = plants.get("X")
        moves = lengths[:, None] * self.random_state.uniform(-1, 1, X.shape) * (upper - lower)
        return Population.new(X=np.clip(X + moves, lower, upper))

    def _survive(self, offspring: Population) -> Population:
        return self._runners_and_elite(offspring)


def nsga2_textbook(
    problem: MOLP,
    run: Run,
    *,
    size: int = 50,
    seed: int | None = None,
    generations: int | None = None,
    penalty: float | None = _PENALTY,
) -> Front:
    """Penalty NSGA-II as in Nyiam (2018, section 6.3), with SBX and polynomial mutation."""
    # The thesis gives rates but no distribution index. With so little mutation, a narrow SBX leaves holes in the front.
    crossover, mutation = SBX(prob=0.8, prob_var=1.0, eta=2), PM(prob=1.0, prob_var=0.02, eta=20)
    algorithm = PenaltyNSGA2(_population(size), penalty=penalty, guided=False, crossover=crossover, mutation=mutation)
    return _final_population(prepared(algorithm, problem, seed), run, size, generations)


def moppa_textbook(
    problem: MOLP,
    run: Run,
    *,
    size: int = 50,
    seed: int | None = None,
    generations: int | None = None,
    penalty: float | None = _PENALTY,
) -> Front:
    """Plant propagation as in algorithm 9 of Nyiam (2018); see ``nsga2-textbook`` for the settings and limits."""
    algorithm = _PublishedMOPPA(_population(size), penalty=penalty, guided=False)
    return _final_population(prepared(algorithm, problem, seed), run, size, generations)


def _population(size: int) -> int:
    return max(checks.whole_number(size, "size"), 2)


def _final_population(algorithm: PenaltySearch, run: Run, size: int, generations: int | None) -> Front:
    """The nondominated feasible members of the last population, or the best met earlier if it has none."""
    evolve(algorithm, run, generation_budget(generations, run, _GENERATIONS))
    last = algorithm.pop if algorithm.is_initialized else []
    best = Population.create(*[one for one in last if one.feas] or best_feasible(algorithm))
    if len(best):
        best = best[nondominated(best.get("F"))]
        best = best[thinned(best.get("F"), size)]
    return front_of(algorithm.problem, algorithm, best, run)
