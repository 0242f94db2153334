name: fundamental_two_radial_9pt
doc: |
  Fundamental matrix and the radial distortion of each image, from nine point pairs.

  The rows of `x1` and `x2` are image points relative to their centres of distortion, in any units.
  They are undistorted to `u1 = (x1, 1 + k1 |x1|^2)` and `u2 = (x2, 1 + k2 |x2|^2)`, and
  `u2' F u1 = 0`. `F` has unit norm and its largest entry is positive. Only roots with
  `|k| |x|^2 < 1` at every point are returned. The formulation is the one that Martyushev,
  Vrablikova and Pajdla use (CVPR 2022).

  The answer is undetermined when the points are coplanar, or when either epipole is its image's
  centre of distortion, as in forward motion.
reformulate: false  # its template sizes are compared with those published for this formulation
describe:
  x1: Distorted points of the first image relative to its centre of distortion, one in each row.
  x2: Distorted points of the second image relative to its centre of distortion, one in each row.
  F: The fundamental matrix of the undistorted points, with unit norm and its largest entry positive.
  k1: The first image's distortion, in the division model.
  k2: The second image's.
inputs:
  x1: [9, 2]
  x2: [9, 2]
unknowns: [x, y, lambda, mu]
let:
  scale1: norm(x1) / 3
  scale2: norm(x2) / 3
  # The turn is arbitrary. It keeps motion along an axis away from the edge of the chart.
  turn: "[[55, -48], [48, 55]] / 73"
  a: x1 / scale1
  b: x2 * turn' / scale2
  r: dot(a[i], a[i]) for i in 0..9
  s: dot(b[i], b[i]) for i in 0..9
  # The epipolar equations give the rest of G, mu G[2, 0..2] and lambda G[0, 2] from its last column.
  c: [x, 1, y]
  A: vcat(kron(hom(b[i]), a[i]), s[i] * a[i], r[i] * b[i, 0]) for i in 0..9
  B: vcat(hom(b[i]), r[i] * b[i, 1], r[i], s[i], r[i] * s[i]) for i in 0..9
  g: -solve(A, B) * vcat(c, lambda * c[1..3], mu * c[2], lambda * mu * c[2])
  G: hcat(reshape(g[0..6], 3, 2), c)
  canonical(M): normalize(M) * sign(max(M) + min(M))
equations:
  - mu * g[4..6] = g[6..8]
  - lambda * c[0] = g[8]
  - det(G)
outputs:
  F: canonical(vcat(turn' * G[0..2], scale2 * G[2]) * diag(1, 1, scale1))
  k1: lambda / scale1^2
  k2: mu / scale2^2
keep:
  - abs(lambda) * max(r) < 1
  - abs(mu) * max(s) < 1
returns: [F, k1, k2]
sample:
  X: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..9
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  baseline: 1
  f: uniform(0.7, 2.5, 2)
  k1: uniform(-0.5, -0.05) / f[0]^2
  k2: uniform(-0.5, -0.05) / f[1]^2
  distort(u, k): 2*u / (1 + sqrt(1 - 4*k*dot(u, u)))
  x1: distort(f[0] * dehom(X[i]), k1) for i in 0..9
  x2: distort(f[1] * dehom(R*X[i] + baseline*t), k2) for i in 0..9
  F: canonical(diag(1, 1, f[1]) * skew(t) * R * diag(1, 1, f[0]))
scenes:
  all_rotations:
    R: quaternion(normalize(normal(4)))
    shift: uniform([-1, -1, 6], [1, 1, 8], 3) - R * [0, 0, 6]
    t: normalize(shift)
    baseline: norm(shift)
  baseline_1_100:
    R: rotation(normal(3), uniform(0.2, 3) * pi/180)
    baseline: 0.06
  baseline_1_1000:
    R: rotation(normal(3), uniform(0.1, 10) * pi/180)
    baseline: 0.006
  forward:
    R: rotation(normal(3), uniform(0.5, 3) * pi/180)
    t: normalize(vcat(0.1 * normal(2), -1))
  planar_motion:
    R: rotation([0, 1, 0], uniform(5, 30) * pi/180)
    t: normalize([normal(), 0, normal()])
  relief:
    slope: 0.4 * normal(2)
    flat: uniform(-1.5, 1.5, 9, 2)
    X: hcat(flat, 6 + flat * slope + uniform(-0.06, 0.06, 9))
  narrow:
    X: uniform([-0.2, -0.2, 4], [0.2, 0.2, 8], 3) for i in 0..9
    shift: uniform([-0.1, -0.1, 5], [0.1, 0.1, 7], 3) - R * [0, 0, 6]
    t: normalize(shift)
    baseline: norm(shift)
  wide:
    X: uniform(4, 8) * hom(uniform(-1.2, 1.2, 2)) for i in 0..9
    R: rotation(normal(3), uniform(2, 10) * pi/180)
  pixels:
    f: uniform(500, 3000, 2)
estimate:
  data: [x1, x2]
  model:
    F: projective(3, 3)
    k1: []
    k2: []
  equations: det(F)
  let:
    undistorted(point, c): vcat(point, 1 + c * dot(point, point))
    gradient(line, point, c): line[0..2] + 2 * c * line[2] * point
    u1: undistorted(x1, k1)
    u2: undistorted(x2, k2)
  # Sampson's error in the distorted images, in the unit of the points.
  residual: dot(u2, F*u1) / norm([gradient(F'*u2, x1, k1), gradient(F*u1, x2, k2)])
