from .gmib import GMIB as GMIB
from .gmib import GMIBState as GMIBState
