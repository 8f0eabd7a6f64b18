from .engine import Engine as Engine
from .engine import Walk as Walk
from .picture import plot_cash_flows as plot_cash_flows
