from .measures import cte as cte
from .measures import quantile as quantile
from .measures import quantile_interval as quantile_interval
from .measures import root_mean_square as root_mean_square
from .measures import standard_deviation as standard_deviation
from .stresses import QIS4 as QIS4
from .stresses import Stress as Stress
from .stresses import withdrawal_nav_changes as withdrawal_nav_changes
