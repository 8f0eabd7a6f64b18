from .engine import Engine as Engine
from .engine import Walk as Walk
