from .funds import BalancedFund as BalancedFund
from .funds import RandomBehaviour as RandomBehaviour
from .glwb import GLWB as GLWB
from .gmab import GMAB as GMAB
from .gmdb import GMDB as GMDB
from .gmib import GMIB as GMIB
from .gmib import GMIBState as GMIBState
from .gmwb import GMWB as GMWB
