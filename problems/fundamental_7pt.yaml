name: fundamental_7pt
doc: |
  Fundamental matrix of two views from seven point pairs.

  The matrix has rank 2, and `x2' F x1 = 0` for each pair. There are one or three.

  It is undetermined when the cameras share their centre, or six of the points are coplanar.
sizes: {points: 7}
inputs:
  x1: [points, 3]
  x2: [points, 3]
unknowns:
  F: projective(3, 3)
equations:
  - x2[i]' * F * x1[i] for i in 0..points
  - det(F)
describe:
  x1: Each point in the first image, as `(x, y, 1)` or any multiple of that.
  x2: The matching point in the second image.
  F: The fundamental matrix, with unit norm and its largest entry positive.
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  baseline: 1
  K: eye(3)
  view: 2
  X: uniform([-view, -view, 4], [view, view, 8], 3) for i in 0..points
  x1: hom(dehom(K * X[i])) for i in 0..points
  x2: hom(dehom(K * (R * X[i] + baseline * t))) for i in 0..points
  F: inv(K)' * skew(t) * R * inv(K)
scenes:
  any_rotation: {R: quaternion(normalize(normal(4)))}
  half_turn:
    R: rotation(normal(3), pi)
  no_rotation: {R: eye(3)}
  narrow_view: {view: 0.26}
  wide_view: {view: 10}
  baseline_100: {baseline: 0.06}
  baseline_1000: {baseline: 0.006}
  forward:
    t: [0, 0, -1]
  pixels:
    K: [[1500, 0, 960], [0, 1500, 540], [0, 0, 1]]
estimate:
  data: [x1, x2]
  model:
    F: projective(3, 3)
  equations: det(F)
  let:
    u1: hom(dehom(x1))
    u2: hom(dehom(x2))
  # Sampson's error, in the unit of the points (x, y, 1).
  residual: dot(u2, F*u1) / norm([(F*u1)[0..2], (F'*u2)[0..2]])
