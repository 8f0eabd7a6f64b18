from .measures import cte as cte
from .measures import quantile as quantile
from .measures import quantile_interval as quantile_interval
