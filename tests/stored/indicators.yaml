# With records/indicators.json, a record of format 1 whose tuning has a threshold for each error indicator.
# Neither is ever edited or regenerated.
name: indicators
inputs: {rows: [2, 4], form: [4, 4]}
unknowns: {v: projective(4)}
equations:
  - rows * v
  - v' * form * v
