"""Equity models under the pricing measure, one a file. A `Market` joins them to interest rates."""
