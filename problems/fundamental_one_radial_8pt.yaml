name: fundamental_one_radial_8pt
doc: |
  Fundamental matrix and the radial distortion of the second image, from eight point pairs.

  The rows of `x1` and `x2` are image points in any unit, those of `x2` relative to the centre of
  distortion. A point `x` of the second image is undistorted to `u2 = (x, 1 + k |x|^2)`, and
  `u2' F (x1, 1) = 0`. `F` has unit norm and its largest entry is positive. Only roots with
  `|k| |x|^2 < 1` at every point are returned. The formulation is the one that Martyushev,
  Vrablikova and Pajdla use (CVPR 2022).

  The answer is undetermined when the points are coplanar, or when the second image's epipole is its
  centre of distortion, as in forward motion.
reformulate: false  # its template sizes are compared with those published for this formulation
describe:
  x1: Points of the first image, one in each row.
  x2: Distorted points of the second image relative to its centre of distortion, one in each row.
  F: The fundamental matrix of the undistorted points, with unit norm and its largest entry positive.
  k: The second image's distortion, in the division model.
inputs:
  x1: [8, 2]
  x2: [8, 2]
unknowns: [x, lambda]
let:
  centre: x1' * ones(8) / 8
  spread: norm([x1[i] - centre for i in 0..8]) / 3
  scale: norm(x2) / 3
  # The turn is arbitrary. It keeps motion along an axis away from the edge of the chart.
  T1: cayley([0.31, 0.73, 0.19]) * vcat(hcat(eye(2), -centre) / spread, [0, 0, 1])
  a: T1 * hom(x1[i]) for i in 0..8
  b: x2 / scale
  r: dot(b[i], b[i]) for i in 0..8
  # The epipolar equations give the rest of G, and lambda G[2, 0], from its last row's other entries.
  A: vcat(kron(b[i], a[i]), a[i, 0], r[i] * a[i, 0]) for i in 0..8
  B: kron([1, r[i]], a[i, 1..3]) for i in 0..8
  g: -solve(A, B) * kron([1, lambda], [x, 1])
  G: reshape(vcat(g[0..7], x, 1), 3, 3)
  canonical(M): normalize(M) * sign(max(M) + min(M))
equations:
  - det(G)
  - lambda * g[6] = g[7]
outputs:
  F: canonical(diag(1, 1, scale) * G * T1)
  k: lambda / scale^2
keep:
  - abs(lambda) * max(r) < 1
returns: [F, k]
sample:
  X: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..8
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  baseline: 1
  f: uniform(0.7, 2.5, 2)
  k: uniform(-0.5, -0.05) / f[1]^2
  distort(u): 2*u / (1 + sqrt(1 - 4*k*dot(u, u)))
  x1: f[0] * dehom(X)
  x2: distort(f[1] * dehom(R*X[i] + baseline*t)) for i in 0..8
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
    flat: uniform(-1.5, 1.5, 8, 2)
    X: hcat(flat, 6 + flat * slope + uniform(-0.06, 0.06, 8))
  narrow:
    X: uniform([-0.2, -0.2, 4], [0.2, 0.2, 8], 3) for i in 0..8
    shift: uniform([-0.1, -0.1, 5], [0.1, 0.1, 7], 3) - R * [0, 0, 6]
    t: normalize(shift)
    baseline: norm(shift)
  wide:
    X: uniform(4, 8) * hom(uniform(-1.2, 1.2, 2)) for i in 0..8
    R: rotation(normal(3), uniform(2, 10) * pi/180)
  pixels:
    f: uniform(500, 3000, 2)
estimate:
  data: [x1, x2]
  model:
    F: projective(3, 3)
    k: []
  equations: det(F)
  let:
    undistorted(point, c): vcat(point, 1 + c * dot(point, point))
    gradient(line, point, c): line[0..2] + 2 * c * line[2] * point
    u1: undistorted(x1, 0)
    u2: undistorted(x2, k)
  # Sampson's error in the distorted images, in the unit of the points.
  residual: dot(u2, F*u1) / norm([gradient(F'*u2, x1, 0), gradient(F*u1, x2, k)])
