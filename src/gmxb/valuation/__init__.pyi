from .fair_fee import NoBreakEvenError as NoBreakEvenError
from .fair_fee import break_even as break_even
from .gmib import GMIBDecomposition as GMIBDecomposition
from .gmib import GMIBPricer as GMIBPricer
from .monte_carlo import mean_estimate as mean_estimate
