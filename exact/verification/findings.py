"""What a verification found."""

from dataclasses import dataclass, field

from exact.front import Status


@dataclass
class Check:
    """One claim about a front: how many cases were tested, how many failed, and the largest error."""

    claim: str
    tolerance: float
    tested: int = 0
    failed: int = 0
    worst: float = 0.0
    detail: str = ""  # the worst failure

    def record(self, error: float, detail: str) -> None:
        self.tested += 1
        if not error <= self.tolerance:
            self.failed += 1
            if not error <= self.worst:
                self.detail = detail
        self.worst = max(self.worst, float(error))


@dataclass(repr=False)
class Verification:
    """True if every check was finished and passed. ``stopped`` says why the checks were not finished."""

    checks: dict[str, Check] = field(default_factory=dict)
    stopped: Status | None = None
    message: str = ""
    seconds: float = 0.0
    lp_solves: int = 0

    @property
    def failures(self) -> list[str]:
        """The names of the checks that failed."""
        return [name for name, check in self.checks.items() if check.failed]

    def __bool__(self) -> bool:
        return self.stopped is None and not self.failures

    def __repr__(self) -> str:
        reasons = [f"failed {', '.join(self.failures)}"] if self.failures else []
        if self.stopped:
            reasons.append(f"the checks were not finished ({self.stopped}). {self.message}".strip())
        lines = ["verified" if self else f"NOT verified: {'; '.join(reasons)}"]
        for index, (name, check) in enumerate(self.checks.items(), 1):
            cut_short = self.stopped and index == len(self.checks)
            outcome = "FAILED" if check.failed else "open" if cut_short else "ok"
            counts = f"{check.tested - check.failed:,} of {check.tested:,}"
            lines.append(f"  {name:<12} {outcome:<6} {check.claim}: {counts}, worst error {check.worst:.1e}")
            if check.failed:
                lines.append(f"{'':22}{check.detail}")
        return "\n".join(lines)
