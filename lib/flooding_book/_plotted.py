"""The book's rule for what to plot. It looks at how well a plateau was measured, not at the law."""

LARGEST_ERROR = 0.10


def left_out(weight: float, error: float, saturated: bool) -> str:
    """Why a plateau is left out, or an empty string."""
    if not saturated:
        return "plateau not reached"
    if not error < LARGEST_ERROR * weight:
        return f"error of {error / weight:.0%}" if weight else "no weight"
    return ""
