# With records/essential.json, a record with the step `essential`, which is retired. Neither is ever edited or regenerated.
name: essential
inputs: {X: [5, 3], Y: [5, 3]}
unknowns: {R: rotation, u: direction(3)}
equations:
  - det([Y[i], u, R * X[i]]) for i in 0..5
sample:
  R: rotation(normal(3), uniform(0, 1))
  u: normalize(normal(3))
  Y: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..5
  X: R' * (Y[i] - u) for i in 0..5
