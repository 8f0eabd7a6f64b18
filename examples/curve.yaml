# Marshall's fee table on another day's curve:
#   gmxb rebuild results/marshall2011/table_2_2.csv --out what-if --config examples/curve.yaml
version: 1
marshall2011:
  market:
    curve: treasury_2019.csv  # beside this file
    volatility: 0.15
  contract:
    rollup: 0.01
