name: abspose_focal_radial_p4p
doc: |
  Pose, focal length and radial distortion of a camera from four points.

  The rows of `x` are image points relative to the principal point, in any unit, and those of `X`
  the world points. The ray of a point is `(x / f, 1 + k |x|^2)`, and a world point is `R X + t` in
  the camera. Only roots with `|k| |x|^2 < 1` and all four points in front of the camera are
  returned. The formulation is that of Larsson, Kukelova and Zheng (ICCV 2017).

  Coplanar points need `abspose_focal_radial_planar_p4p`. An image point exactly at the principal
  point is beyond this formulation.
reformulate: false  # its template sizes are compared with those published for this formulation
describe:
  x: Distorted image points relative to the principal point, one in each row.
  X: The world points, one in each row.
  f: The focal length, in the unit of `x`.
  k: The distortion, in the division model.
  R: The rotation from the world to the camera.
  t: The world's origin in the camera's frame.
inputs:
  x: [4, 2]
  X: [4, 3]
unknowns:
  n: [3]
  lambda: []
let:
  scale: norm(x) / 2
  u: x / scale
  r: dot(u[i], u[i]) for i in 0..4
  centre: X' * ones(4) / 4
  size: norm([X[i] - centre for i in 0..4]) / 2
  Y: hom((X[i] - centre) / size) for i in 0..4
  # Distortion keeps a point on its line through the centre, which constrains the camera's top rows.
  N: nullspace([kron([u[i, 1], -u[i, 0]], Y[i]) for i in 0..4])
  top: reshape(N * hom(n), 2, 4)
  # The distances from the centre then give its last row.
  radial: N' * kron(u[i], Y[i]) for i in 0..4
  last: solve(Y, [vcat(radial[i] / r[i], radial[i]) for i in 0..4]) * kron([1, lambda], hom(n))
  a: top[0, 0..3]
  b: top[1, 0..3]
  c: last[0..3]
  S: skew(c) * (outer(a, a) + outer(b, b))
equations:
  - "[dot(a, b), dot(a, c), dot(b, c), dot(a, a) - dot(b, b)]"
  # S is antisymmetric. This rules out complex rows of length zero.
  - "[S[0, 0], S[1, 1], S[0, 1] + S[1, 0], S[0, 2] + S[2, 0], S[1, 2] + S[2, 1]]"
outputs:
  gain: norm(c) * sign(det([a, b, c]))
  zoom: norm(a) / norm(c)
  P: vcat(top / zoom, last) / gain
  f: scale * zoom
  k: lambda / scale^2
  Q: P[:, 0..3]
  R: Q * (3 * eye(3) - Q' * Q) / 2  # squares what is left of the root's error in Q' Q
  t: size * P[:, 3] - R*centre
keep:
  - abs(lambda) * max(r) < 1
  - Y * P[2] > 0
  - norm(Q' * Q - eye(3)) < 1e-7  # fails when the points are coplanar
returns: [f, k, R, t]
sample:
  points: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..4
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  X: points
  f: uniform(0.7, 2.5)
  k: uniform(-0.5, -0.05) / f^2
  distort(v): 2*v / (1 + sqrt(1 - 4*k*dot(v, v)))
  x: distort(f * dehom(R*X[i] + t)) for i in 0..4
scenes:
  all_rotations:
    R: quaternion(normalize(normal(4)))
    X: R' * (points[i] - t) for i in 0..4
  relief:
    slope: 0.4 * normal(2)
    flat: uniform(-1.5, 1.5, 4, 2)
    points: hcat(flat, 6 + flat * slope + uniform(-0.06, 0.06, 4))
    R: quaternion(normalize(normal(4)))
    X: R' * (points[i] - t) for i in 0..4
  narrow:
    points: uniform([-0.2, -0.2, 4], [0.2, 0.2, 8], 3) for i in 0..4
    X: R' * (points[i] - t) for i in 0..4
  wide:
    points: uniform(4, 8) * hom(uniform(-1.2, 1.2, 2)) for i in 0..4
    X: R' * (points[i] - t) for i in 0..4
  utm:
    R: quaternion(normalize(normal(4)))
    t: -R * ([500000, 5400000, 300] + 100 * normal(3))
    X: R' * (points[i] - t) for i in 0..4
  pixels:
    f: uniform(500, 3000)
estimate:
  data: [x, X]
  model: {f: [], k: [], R: rotation, t: [3]}
  let:
    undistorted: f * dehom(R*X + t)
  # The reprojection error in the distorted image, in the unit of the points.
  residual: 2 * undistorted / (1 + sqrt(1 - 4*k*dot(undistorted, undistorted))) - x
  keep: "[f, (R*X + t)[2]] > 0"
