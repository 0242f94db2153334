name: relpose_monodepth_two_focal_4pt
doc: |
  Relative pose and two focal lengths from four point pairs whose depths are known up to a
  scale and a shift in each image, as a monocular depth network gives them.

  The rows of `x1` and `x2` are image points relative to the principal point, in any unit. Point `i` lies at
  the depth `depth1[i] + shift1` along the first optical axis, and `scale (depth2[i] + shift2)` along the
  second. A point `X` of the first camera is `R X + t` in the second. Only positive depths are returned.

  Of the six distances between the points, it uses five. The pose is that of the first three points.
inputs:
  x1: [4, 2]
  x2: [4, 2]
  depth1: [4]
  depth2: [4]
# Distances between the points are equal in both cameras. They are linear in the squares of `scale` and of the
# reciprocal focal lengths.
unknowns: [w1, w2, scale_squared, shift1, shift2]
let:
  unit: norm([x1, x2])
  lateral(x, depth, i, j): norm(depth[i] * x[i] - depth[j] * x[j])^2 / unit^2
  frame(a, b): "[normalize(a), normalize(cross(cross(a, b), a)), normalize(cross(a, b))]"
equations:
  - >-
    w1 * lateral(x1, depth1 + shift1, i, j) + (depth1[i] - depth1[j])^2
    - w2 * lateral(x2, depth2 + shift2, i, j) - scale_squared * (depth2[i] - depth2[j])^2
    for i in 0..2 for j in i + 1..4
outputs:
  scale: sqrt(scale_squared)
  f1: unit / sqrt(w1)
  f2: unit * scale / sqrt(w2)
  X: (depth1[i] + shift1) * hom(x1[i] / f1) for i in 0..3
  Y: scale * (depth2[i] + shift2) * hom(x2[i] / f2) for i in 0..3
  R: frame(Y[1] - Y[0], Y[2] - Y[0])' * frame(X[1] - X[0], X[2] - X[0])
  t: Y[0] - R * X[0]
keep:
  - depth1 + shift1 > 0
  - depth2 + shift2 > 0
returns: [R, t, scale, shift1, shift2, f1, f2]
describe:
  x1: The points in the first image, relative to its principal point.
  x2: Those in the second image.
  depth1: Their depths in the first image, up to a shift.
  depth2: Their depths in the second image, up to a scale and a shift.
  R: The rotation from the first camera to the second.
  t: The first camera's centre in the frame of the second, in the unit of `depth1`.
  f1: The first focal length, in the unit of the points.
  f2: The second focal length.
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  scale: uniform(0.5, 2)
  shift1: uniform(-1, 1)
  shift2: uniform(-1, 1)
  A: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..4
  B: R * A[i] + t for i in 0..4
  f1: uniform(0.7, 2.5)
  f2: uniform(0.7, 2.5)
  x1: f1 * dehom(A)
  x2: f2 * dehom(B)
  depth1: A[:, 2] - shift1
  depth2: B[:, 2] / scale - shift2
scenes:
  forward: {t: "[0, 0, 1] + 0.1 * normal(3)"}
