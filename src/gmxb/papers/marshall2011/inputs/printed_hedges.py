"""The positions that Marshall (2011) prints in Tables 3.2 to 3.14, and that chapter 4 takes over."""

from gmxb.papers.inputs import Inputs


class PrintedHedges(Inputs):
    """Units, in the order of the tables: lookback call, lookback put, put, stock, short bond, long bond.

    M2A is absent because one of its positions is illegible.
    """

    c1: tuple[float, ...] = (0.943, 0.078)
    c2: tuple[float, ...] = (0.682, 1.021, -0.080)
    c3: tuple[float, ...] = (0.664, 1.028, -1.350, 3.338)
    c4a: tuple[float, ...] = (0.704, 0.020, 0.200, 0.228, 0.000, 2.127)
    c4b: tuple[float, ...] = (0.770, 0.000, 0.419, 0.419, -0.619, 2.733)
    m1: tuple[float, ...] = (0.376, 0.907, -0.404, 0.977)
    m2b: tuple[float, ...] = (0.316, 0.186, -0.337, 0.616, 0.166, 0.934)
    e1: tuple[float, ...] = (-0.054, 0.848, 0.080, 0.983, -0.553, 0.777)
    e2: tuple[float, ...] = (0.592, 0.000, 0.510, 0.510, -0.703, 2.745)
    f1: tuple[float, ...] = (0.803, 0.807, -0.794, 2.724)
    f2: tuple[float, ...] = (0.623, 0.012, -0.017, 0.000, 0.180, 2.754)
