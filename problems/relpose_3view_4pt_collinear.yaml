name: relpose_3view_4pt_collinear
doc: |
  Relative pose of 3 calibrated views from 4 points, of which the first three lie on a line.

  `x[i]` holds the points of view `i`, with the intrinsics normalised away. Point 1 is taken at its
  nearest place on the image line through points 0 and 2. It divides their segment in space in one
  ratio for all views, which gives the depths of points 1 and 2 from that of point 0. The triangle of
  points 0, 2 and 3 then has the same sides in all views.

  Only physical roots are returned, at the scale where the first depth is 1.
  A point `X` of the first camera's frame is `R[i] X + t[i]` in that of view `i + 1`.
backend: homotopy
inputs:
  x: [3, 4, 2]
unknowns:
  ratio: []  # X[2] - X[1] over X[1] - X[0]
  d3: [3]  # depth of point 3 over that of point 0, in each view
  scale2: [2]  # squared depth of point 0 in each further view
let:
  along(a, b): dot(a, b) / dot(b, b)
  share: "[along(x[i, 1] - x[i, 0], x[i, 2] - x[i, 0]) for i in 0..3]"
  d2: ratio * (share ./ (1 - share))
  P: "[[hom(x[i, 0]), d2[i] * hom(x[i, 2]), d3[i] * hom(x[i, 3])] for i in 0..3]"
  side2(i, p, q): dot(P[i, p] - P[i, q], P[i, p] - P[i, q])
equations:
  - side2(0, p, q) = scale2[i] * side2(i + 1, p, q) for i in 0..2 for p in 0..3 for q in 0..3 if p < q
nonzero: [ratio, d3, scale2]
outputs:
  scale: vcat([1], sqrt(scale2))
  depths: "[scale[i] * [1, (ratio + d2[i]) / (1 + ratio), d2[i], d3[i]] for i in 0..3]"
  axes(a, n): "[a, cross(n, a), n]"
  span(a, b): axes(normalize(a), normalize(cross(a, b)))
  frame(i): span(P[i, 1] - P[i, 0], P[i, 2] - P[i, 0])
  R: "[frame(i)' * frame(0) for i in 1..3]"
  t: "[scale[i + 1] * P[i + 1, 0] - R[i] * P[0, 0] for i in 0..2]"
keep:
  - depths > 0
returns: [depths, R, t]
describe:
  x: The four points in each view, with the intrinsics normalised away.
  depths: Of each point in each view, at the scale where the first is 1.
  R: The rotations from the first camera's frame to those of the other two.
  t: The translations that go with them.
sample:
  corners: hcat(uniform(-2, 2, 3, 2), uniform(4, 8, 3))
  c: uniform(0.2, 0.8)
  scene: "[corners[0], (1 - c) * corners[0] + c * corners[1], corners[1], corners[2]]"
  first: scene / scene[0, 2]
  R: "[rotation(normal(3), uniform(5, 30) * pi / 180) for i in 0..2]"
  t: "[normalize(normal(3)) / scene[0, 2] for i in 0..2]"
  moved(Q, shift): "[Q * first[p] + shift for p in 0..4]"
  X: "[first, moved(R[0], t[0]), moved(R[1], t[1])]"
  x: "[dehom(X[i]) for i in 0..3]"
  depths: X[:, :, 2]
  ratio: (1 - c) / c
  d3: depths[:, 3] ./ depths[:, 0]
  scale2: depths[1..3, 0] .^ 2
