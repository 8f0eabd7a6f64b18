from .black import black_delta as black_delta
from .black import black_price as black_price
from .curves import YieldCurve as YieldCurve
from .hull_white import HullWhite as HullWhite
from .hull_white import RatePaths as RatePaths
from .hybrid import HybridMarket as HybridMarket
from .hybrid import MarketPaths as MarketPaths
