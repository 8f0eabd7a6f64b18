# A made-up market with the five indices of Gan and Valdez, whose ten funds then need no entry. See docs/markets.md.
rates:
  curve: {maturities: [1, 10, 30], yields: [3%, 3.5%, 4%]}
  mean_reversion: 0.1
  volatility: 0.8%
indices:
  US: {volatility: 16%}
  SMALL: {volatility: 20%}
  INT: {volatility: 17%}
  FIXED: {volatility: 4%}
  MONEY: {volatility: 0.3%}
correlations:
  US: {SMALL: 0.8, INT: 0.75, FIXED: 0.1, MONEY: 0}
  SMALL: {INT: 0.65, FIXED: 0.05, MONEY: 0}
  INT: {FIXED: 0.1, MONEY: 0}
  FIXED: {MONEY: 0.1}
