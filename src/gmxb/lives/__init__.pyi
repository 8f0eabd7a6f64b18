from .annuities import Annuity as Annuity
from .decrements import Decrements as Decrements
from .decrements import MonthlyMortality as MonthlyMortality
from .mortality import ConstantForce as ConstantForce
from .mortality import LifeTable as LifeTable
from .mortality import Mortality as Mortality
from .stochastic_hazard import BrownianGompertz as BrownianGompertz
