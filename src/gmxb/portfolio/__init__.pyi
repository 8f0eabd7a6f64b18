from .book import BadRowsError as BadRowsError
from .book import Portfolio as Portfolio
from .example import example_book as example_book
from .results import PortfolioValuation as PortfolioValuation
from .valuation import value_portfolio as value_portfolio
