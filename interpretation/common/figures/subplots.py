"""How Plotly names the axes of a figure with several panels."""


def axis_suffix(panel: int) -> str:
    """Return what follows "x" or "yaxis" in the names of a panel's axes, counting panels from 0.

    >>> axis_suffix(0), axis_suffix(1)
    ('', '2')
    """
    return str(panel + 1) if panel else ""
