"""The MILP to ask for a zone."""

import numpy as np

from exact.lp.milp.mixed_form import MixedForm
from exact.lp.milp.solver import TRUSTED_COST
from exact.methods.integer.zones.probes import Probe
from exact.methods.integer.zones.table import Zones

_SEARCHED_COST = 2.0**38  # beyond this, rounding blunts the bounds of the compiled search
_WEIGHT_STEPS = 8  # whole weights are this fine
_OPEN_WEIGHT = 0.02  # for an objective that a zone does not limit, relative to one over its range
_INSET = 0.25  # of its depth, by which a coarse probe stays inside a zone, so that a find splits it well


def aim(
    form: MixedForm,
    zones: Zones,
    zone: int,
    near: list[np.ndarray],
    ideal: np.ndarray,
    *,
    is_fine: bool,
    is_searchable: bool,
) -> Probe:
    """While zones are rich, a weighted sum finds a point in the middle. Once they are nearly spent (``is_fine``), the
    best point in one objective is sought, since its proof also empties one of the parts that it leaves (Tamby and
    Vanderpooten, 2021). ``near`` holds the points that define the zone.
    """
    rim, (serial, tries, _, visits) = zones.rims[zone], zones.records[zone]
    top, wanted, scale = rim.max(axis=0), zones.wanted_depth(zone), zones.scale
    probe = Probe(np.ones(len(top)), top, near, tries=int(tries), zone=int(serial), rim=rim)
    is_segment = (rim[0] != rim[1]).any()
    is_coarse = not (is_segment or is_fine or visits > tries)
    inset = max(
        0.5 * wanted if wanted <= zones.least_depth else 0.95 * wanted, is_coarse * _INSET * min(zones.depths[zone], 1)
    )
    probe.limits = np.where(
        form.is_whole, np.minimum(np.ceil(top - inset * scale) - 1, top - form.step), top - inset * scale
    )
    if is_segment:
        probe.weights = np.maximum((rim[1] - rim[0])[::-1] * [-1, 1], 0)
        probe.starts = [(near[0] + near[1]) / 2]
    else:
        lowest = form.outcomes(near).min(axis=0) if len(near) > 1 else top - scale
        with np.errstate(invalid="ignore"):
            extent = np.where(top > lowest, top - lowest, scale)
        probe.weights = 1 / np.where(np.isfinite(top), extent, scale / _OPEN_WEIGHT)
    if not form.is_whole.all():
        probe.weights /= probe.weights @ scale
        probe.gap = zones.least_depth / 8
        if len(top) == 2 and not is_segment and (is_fine or np.isinf(top).any()):
            _along_one_objective(probe, form, int(np.isinf(top[0])), is_searchable or is_coarse)
            probe.weights /= scale
        return probe
    highest = np.minimum(probe.limits, zones.ceiling)
    sizes = np.maximum(abs(form.C).max(axis=1), np.nan_to_num(np.maximum(abs(highest), abs(ideal)), posinf=1))
    largest = _SEARCHED_COST if is_searchable else TRUSTED_COST / 2
    k = int(np.isfinite(top).argmax())
    lead = np.delete(np.maximum(highest - ideal, 0), k).sum() + 1
    if is_fine and lead * max(sizes[k], 1) < largest:
        _along_one_objective(probe, form, k, is_searchable)
        probe.weights = np.where(probe.weights > 0, lead, 1)
    else:
        factor = _WEIGHT_STEPS / probe.weights[np.isfinite(top)].min()
        factor = min(factor, max(largest / (probe.weights @ sizes + 1), factor / _WEIGHT_STEPS))
        probe.weights = np.maximum(
            np.round(probe.weights * min(factor, _SEARCHED_COST / (probe.weights @ sizes + 1))), 1
        )
    return probe


def _along_one_objective(probe: Probe, form: MixedForm, k: int, keeps_limit: bool) -> None:
    """HiGHS needs two searches to call a zone empty, and one to confirm a start; so for it, one is let in."""
    assert probe.rim is not None
    probe.weights = np.eye(len(probe.limits))[k]
    wider = np.where(probe.weights > 0, probe.rim[0], probe.limits)
    if not keeps_limit and any((form.outcomes(x) <= wider).all() for x in probe.starts):
        probe.limits = wider
