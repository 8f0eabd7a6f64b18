"""Zhou and Gao (undated), Actuarial and Financial Valuations of Guaranteed Annuity Options."""
