"""``verify``: is this the whole exact front of that problem?"""

from collections.abc import Callable
from typing import Any

from exact import checks
from exact.errors import InputError
from exact.model import MOLP
from exact.run import Progress, Run
from exact.tolerances import FEASIBILITY
from exact.verification.audit import Audit
from exact.verification.findings import Verification
from heurmolp.coercion import as_front, unwrapped
from heurmolp.progress import reporter


def verify(
    front: Any,
    problem: MOLP,
    *,
    tol: float = FEASIBILITY,
    time_limit: float | None = None,
    progress: bool | Callable[[Progress], Any] = False,
) -> Verification:
    """Check by fresh LPs that the points are feasible and nondominated, the rays real, and that nothing is missing.

    ``front`` is a ``Front`` or an array of objective values. ``tol`` is the error allowed, as a share of each
    objective's range. The report is true only if all checks ended and passed; it prints what failed.
    """
    if not isinstance(problem, MOLP):
        raise InputError(f"problem must be a MOLP, not {type(problem).__name__}; the front comes first")
    if problem.integrality.any():
        raise InputError("verify is for continuous models; to drop integrality, use p.relaxed() or --relax")
    tol = checks.real_number(tol, "tol")
    if time_limit is not None:
        time_limit = checks.real_number(time_limit, "time_limit", allow_zero=True, allow_infinite=True)
    front = as_front(unwrapped(front, problem), "front", problem.sense)
    if front.X.size and front.X.shape[1] != problem.n_variables:
        raise InputError(f"front has {front.X.shape[1]} variables, but the problem has {problem.n_variables}")
    with reporter(progress, "verify") as report:
        return Audit(front, problem, Run("verify", time_limit, report), tol).perform()
