name: relpose_3view_4pt_collinear_action
doc: |
  Relative pose of 3 calibrated views from 4 points, of which the first three lie on a line, by an action matrix.

  `x[i]` holds the points of view `i`, with the intrinsics normalised away. Point 1 is taken at its
  nearest place on the image line through points 0 and 2. It divides their segment in space in one
  ratio for all views, which gives the depths of points 1 and 2 from that of point 0. The triangle of
  points 0, 2 and 3 then has the same shape in all views.

  Only physical roots are returned, at the scale where the first depth is 1.
  A point `X` of the first camera's frame is `R[i] X + t[i]` in that of view `i + 1`.
inputs:
  x: [3, 4, 2]
unknowns:
  w: []  # depth of point 2 over that of point 0, in the first view
  v: [3]  # the same of point 3 in each view, less one, since the roots crowd round equal depths
  shape: [2]  # of the triangle: A.B and B.B over A.A, for its sides A and B from point 0
let:
  along(a, b): dot(a, b) / dot(b, b)
  share: "[along(x[i, 1] - x[i, 0], x[i, 2] - x[i, 0]) for i in 0..3]"
  odds: share ./ (1 - share)
  ratio: w / odds[0]  # X[2] - X[1] over X[1] - X[0]
  d2: vcat([w], ratio * odds[1..3])
  A: "[d2[i] * hom(x[i, 2]) - hom(x[i, 0]) for i in 0..3]"
  B: "[vcat(x[i, 3] - x[i, 0], [0]) + v[i] * hom(x[i, 3]) for i in 0..3]"
equations:
  - dot(A[i], B[i]) = shape[0] * dot(A[i], A[i]) for i in 0..3
  - dot(B[i], B[i]) = shape[1] * dot(A[i], A[i]) for i in 0..3
nonzero: [w]
outputs:
  scale: vcat([1], [norm(A[0]) / norm(A[i]) for i in 1..3])
  depths: "[scale[i] * [1, (ratio + d2[i]) / (1 + ratio), d2[i], 1 + v[i]] for i in 0..3]"
  axes(a, n): "[a, cross(n, a), n]"
  frame(i): axes(normalize(A[i]), normalize(cross(A[i], B[i])))
  R: "[frame(i)' * frame(0) for i in 1..3]"
  t: "[scale[i + 1] * hom(x[i + 1, 0]) - R[i] * hom(x[0, 0]) for i in 0..2]"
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
  w: depths[0, 2]
  v: depths[:, 3] ./ depths[:, 0] - 1
  sides: "[first[2] - first[0], first[3] - first[0]]"
  shape: sides * sides[1] / dot(sides[0], sides[0])
