from .lookup import exhibit as exhibit
from .lookup import exhibits as exhibits
from .numbers import Exhibit as Exhibit
from .numbers import KnownSlipWarning as KnownSlipWarning
from .table import Table as Table
