"""The paper's claims about how the fit depends on the parameters."""

from collections.abc import Sequence

from fmlib.paper.rules import EFFECT, MOSTLY, NEGATIVE, NEGLIGIBLE, POSITIVE, Claim, pooled_r2, share
from fmlib.paper.setups import Setup, run
from fmlib.paper.space import study

_NEAR_R2 = "0.78"
_WIDER = "within five grid steps, on every second row and column"
_SPARSE = {"j_nmda": study.CONDUCTANCES[2::4], "tau_memb_ms": study.TAUS_MS[::3]}


def _share_that_fits(setup: Setup) -> float:
    return float((study.plane(setup, _SPARSE).r2 >= float(_NEAR_R2)).mean())


def _added_slope(setup: Setup) -> float:
    return run("sweep", setup).scores["slope"] - run("sweep", setup.replace(j_nmda=0)).scores["slope"]


def _lead_over_fixed(setup: Setup, conductances: Sequence[float]) -> float:
    fixed = study.plane(setup.replace(tau_rule="fixed"), {**_SPARSE, "j_nmda": conductances})
    return run("sweep", setup).scores["r2"] - float(fixed.r2.max())


# fmt: off
CLAIMS = [
    Claim("space-near", "The fit holds around the chosen parameters (mean R²)", _NEAR_R2, pooled_r2("sweep"),
          "mean over discs five grid points across, in the two planes with an adapting τ",
          model=lambda s: study.neighbourhood(s, 2).r2.mean(),
          ).or_read(_WIDER, model=lambda s: study.neighbourhood(s, 5, 2).r2.mean()),
    Claim("space-near-error", "Its variation there", "0.03", EFFECT, "SD over those points",
          model=lambda s: study.neighbourhood(s, 2).r2.std(),
          ).or_read(_WIDER, model=lambda s: study.neighbourhood(s, 5, 2).r2.std()),
    Claim("space-wide", "The fit holds over much of the parameter space", "wide", MOSTLY,
          f"share of 20 points spread over the first plane whose R² is at least {_NEAR_R2}", model=_share_that_fits),
    Claim("space-fixed", "With τ fixed at 20 ms, the feedback's current alone gives no shift", "none", NEGLIGIBLE,
          "the slope that feedback adds with a fixed τ, over what it adds with an adapting one",
          model=lambda s: share(_added_slope(s.replace(tau_rule="fixed")), _added_slope(s)),
          ).or_read("shift R² with a fixed τ", kind=NEGATIVE,
                    model=lambda s: run("sweep", s.replace(tau_rule="fixed")).scores["shift_r2"]),
    Claim("space-fixed-short", "A shorter fixed τ does not make up for it", "does not", POSITIVE,
          "the model's R² minus the best with τ fixed at 2, 8, 14 or 20 ms, at the same feedback conductance",
          model=lambda s: _lead_over_fixed(s, [s.parameters.j_nmda])),
    Claim("space-fixed-strong", "A fixed τ needs feedback about as strong as the input", "as strong", POSITIVE,
          "the model's R² minus the best with those τ and a conductance of up to 0.09 nA, a quarter of the input's",
          model=lambda s: _lead_over_fixed(s, _SPARSE["j_nmda"])),
]
# fmt: on
