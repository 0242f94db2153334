# With records/tangent.start, a start system whose parameters are the tangent of an angle. Neither is ever edited or regenerated.
name: tangent
backend: homotopy
inputs: {turn: [], height: []}
unknowns: [x, y]
equations:
  - x^2 + 2 * y^2 = 3
  - cos(turn) * y + sin(turn) * x = height
