"""Marshall (2011), Financial Risk Management of Guaranteed Minimum Income Benefits."""
