"""The constants that move the result of `traceedit`. Correlations are with what a trace's neighbours predict."""

from dataclasses import dataclass

from velan.data.settings import setting


@dataclass(frozen=True)
class EditSettings:
    faint: float = setting(0.02, "", "A trace under this share of its neighbours' level is dead.")
    loud: float = setting(3.0, "", "One so many times over it is noisy, unless it looks like them.")
    clear: float = setting(10.0, "", "A trace whose waves stand so many times over its own noise has a geophone.")
    steady: float = setting(1.5, "", "Noise alone swells by less than so many times its quiet level.")
    unlike: float = setting(0.2, "", "Noise correlates less than this.", 1)
    alike: float = setting(0.55, "", "A trace is judged by its correlation only where its neighbours' is over this.", 1)
    reversed_alone: float = setting(0.6, "", "A trace with so negative a correlation is reversed.", 1)
    reversed_throughout: float = setting(
        0.3, "", "So is a channel or geophone with this in three shots out of four.", 1
    )
