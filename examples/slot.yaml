# A data slot, filled from a file. Filling slots alone still grades against the print:
#   gmxb rebuild ho2005_components --out with-data --config examples/slot.yaml
version: 1
ho2005:
  data:
    equity_index:
      path: sp500.csv
      column: Close

# With your own download of the TSE 300, this adds Hardy's Canadian numbers (target hardy2003):
# hardy2003:
#   data:
#     tse300: tse300.csv
