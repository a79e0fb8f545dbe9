"""A barcode as a picture."""

import re

from barcode import Code128

QUIET_ZONE = 10  # blank bar widths on each side, which a scanner needs


def svg(digits: str) -> str:
    """Code 128, black on white, as an inline SVG that stretches to whatever size a stylesheet gives it.

    Screen readers pass over it, so print the number beside it.
    """
    pattern = "0" * QUIET_ZONE + Code128(digits).build()[0] + "0" * QUIET_ZONE
    bars = "".join(f"M{bar.start()} 0h{len(bar[0])}v30h-{len(bar[0])}z" for bar in re.finditer("1+", pattern))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="barcode" viewBox="0 0 {len(pattern)} 30" aria-hidden="true"'
        ' preserveAspectRatio="none" shape-rendering="crispEdges">'
        f'<rect width="{len(pattern)}" height="30" fill="#fff"/><path d="{bars}" fill="#000"/></svg>'
    )
