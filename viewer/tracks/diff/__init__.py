"""Why two logs disagree: a(t) ≈ world · b(t + delay) · mounting, and what that means.

`setting` puts the two on one footing, `lags` and `search` find the delay, `fit` the two turns,
and `causes` the simplest story that fits as well. `words` tells it, and `remedy` mends it.
"""

from viewer.tracks.diff.compare import Comparison, compare
from viewer.tracks.diff.inputs import DiffInputs, on_one_footing

__all__ = ["Comparison", "DiffInputs", "compare", "on_one_footing"]
