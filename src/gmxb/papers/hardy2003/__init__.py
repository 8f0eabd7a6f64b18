"""Hardy (2003), Investment Guarantees."""
