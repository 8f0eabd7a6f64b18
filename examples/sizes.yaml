# Ho, Lee and Choi's tables with a lower fee, ten times the paths, and other random numbers:
#   gmxb rebuild ho2005_values --out what-if --config examples/sizes.yaml
version: 1
seed: 7
ho2005:
  contract:
    fee: 0.015
  sampling:
    paths: 5000
    replications: 10
