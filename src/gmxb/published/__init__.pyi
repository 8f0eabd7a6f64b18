from .lookup import exhibit as exhibit
from .lookup import exhibits as exhibits
from .numbers import Exhibit as Exhibit
from .numbers import KnownSlipWarning as KnownSlipWarning
from .register import claims as claims
from .register import data as data
from .register import findings as findings
from .table import Table as Table
