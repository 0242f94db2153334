name: tdoa_4rx
doc: |
  Position of a source from the times at which its signal reaches four receivers.

  `ranges` are the arrival times times the signal's speed, on a clock with any zero: each is the
  distance to its receiver plus the common `offset`. A satellite fix is the same problem, with
  pseudoranges and the clock bias. There are at most two solutions.

  The receivers may be coplanar, and the solutions are then mirror images. The position is
  undetermined when they are collinear, or on a circle whose axis passes through the source.
sizes: {count: 4}
inputs:
  receivers: [count, 3]
  ranges: [count]
unknowns: {position: [3], offset: []}
equations:
  - norm(position - receivers[i])^2 = (ranges[i] - offset)^2 for i in 0..count
keep:
  - ranges - offset >= 0
describe:
  receivers: The position of each receiver.
  ranges: Each arrival time as a distance, in the unit of the positions.
  position: The position of the source.
  offset: The time of emission as a distance, which each range has beyond the true one.
sample:
  origin: zeros(3)
  layout: uniform(-10, 10, count, 3)
  receivers: origin + layout[i] for i in 0..count
  position: origin + uniform(-10, 10, 3)
  offset: uniform(5, 50)
  ranges: norm(position - receivers[i]) + offset for i in 0..count
scenes:
  coplanar:
    layout: hom(uniform(-10, 10, count, 2))
  distant_source:
    position: 300 * normalize(normal(3))
  map_coordinates:
    origin: [500000, 5400000, 300]
  late_clock:
    offset: uniform(1e5, 1e6)
  satellites:
    up: normalize(normal(3))
    receivers: 26560000 * normalize(up + 0.5 * normal(3)) for i in 0..count
    position: 6371000 * up
    offset: uniform(1e4, 3e5)
estimate:
  data: [receivers, ranges]
  model: {position: [3], offset: []}
  # The error of a range, in its unit.
  residual: norm(position - receivers) + offset - ranges
