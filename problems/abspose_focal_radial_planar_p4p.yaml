name: abspose_focal_radial_planar_p4p
doc: |
  Pose, focal length and radial distortion of a camera from four coplanar points.

  The conventions are those of `abspose_focal_radial_p4p`: the ray of an image point is
  `(x / f, 1 + k |x|^2)`, and a world point is `R X + t` in the camera. The plane may lie anywhere. It is
  the one through the points' centroid along both diagonals, and a point off it counts at its foot there.

  A plane parallel to the image does not determine `f`, nor do image points on one circle about the
  principal point determine `k`. No three points may be collinear, and no image point may be exactly at
  the principal point.
describe:
  x: Distorted image points relative to the principal point, one in each row.
  X: The world points, one in each row, all on one plane.
  f: The focal length, in the unit of `x`.
  k: The distortion, in the division model.
  R: The rotation from the world to the camera.
  t: The world's origin in the camera's frame.
inputs:
  x: [4, 2]
  X: [4, 3]
unknowns: [n, lambda, w]  # w is (f / scale)^2
let:
  scale: norm(x) / 2
  u: x / scale
  r: dot(u[i], u[i]) for i in 0..4
  centre: X' * ones(4) / 4
  size: norm([X[i] - centre for i in 0..4]) / 2
  longer(a, b): where(dot(a, a) > dot(b, b), a, b)
  across(i, j, k): cross(X[i] - X[0], X[j] - X[k])
  up: normalize(longer(longer(across(1, 2, 3), across(2, 1, 3)), across(3, 1, 2)))
  side: normalize(cross(up, X[1] - X[0]))
  frame: "[cross(side, up), side, up]"
  Y: hom((frame * (X[i] - centre))[0..2] / size) for i in 0..4
  # Distortion keeps a point on its line through the centre, which constrains the homography's top rows.
  top: reshape(nullspace([kron([u[i, 1], -u[i, 0]], Y[i]) for i in 0..4]) * [n, 1], 2, 3)
  # The distances from the centre then give each point's depth, and these fit a plane.
  radial: dot(u[i], top * Y[i]) for i in 0..4
  depths: radial[i] / r[i] + lambda * radial[i] for i in 0..4
  last: solve(Y' * Y, Y') * depths
  a: top[:, 0]
  b: top[:, 1]
equations:
  - nullspace(Y')' * depths
  - dot(a, b) + w * last[0] * last[1]
  - dot(a, a) - dot(b, b) + w * (last[0]^2 - last[1]^2)
outputs:
  f: scale * sqrt(w)
  k: lambda / scale^2
  H: vcat(top / sqrt(w), last) * sign(last[2])
  first: normalize(H[:, 0])
  third: normalize(cross(H[:, 0], H[:, 1]))
  R: hcat(first, cross(third, first), third) * frame
  t: size * H[:, 2] / norm(H[:, 0]) - R*centre
keep:
  - w > 1e-12  # nearer to zero, rounding decides the focal length
  - abs(lambda) * max(r) < 1
  - Y * H[2] > 0
  - norm(R' * R - eye(3)) < 1e-12  # fails when the points are collinear
returns: [f, k, R, t]
sample:
  slope: 0.4 * normal(2)
  flat: uniform(-1.5, 1.5, 4, 2)
  points: hcat(flat, 6 + flat * slope)
  R: quaternion(normalize(normal(4)))
  t: normalize(normal(3))
  X: R' * (points[i] - t) for i in 0..4
  f: uniform(0.7, 2.5)
  k: uniform(-0.5, -0.05) / f^2
  distort(v): 2*v / (1 + sqrt(1 - 4*k*dot(v, v)))
  x: distort(f * dehom(points[i])) for i in 0..4
scenes:
  narrow:
    flat: uniform(-0.25, 0.25, 4, 2)
  wide:
    slope: uniform(-0.3, 0.3, 2)
    flat: uniform(-7, 7, 4, 2)
  utm:
    t: -R * ([500000, 5400000, 300] + 100 * normal(3))
  pixels:
    f: uniform(500, 3000)
