# A lifetime withdrawal benefit with a death benefit, as insurers sell them. See docs/policies.md.
premium: 100000
age: 60
fee: 1%
fee_on: base
fees_per_year: 4
other_charges: 1.2%
surrender_charges: [7%, 6%, 5%, 4%, 3%, 2%, 1%]
riders:
  - type: withdrawal
    rate: 4.5%
    for_life: true
    deferral: 5
    base: {rollup: 5%, rollup_years: 5, step_up: true}
  - type: death
lapses: {rule: c3, rate: [2%, 2%, 3%, 3%, 4%, 4%, 5%, 15%, 8%]}
