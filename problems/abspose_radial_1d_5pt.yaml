name: abspose_radial_1d_5pt
doc: |
  Pose of a camera with any radial distortion from five points, by the 1D radial camera model.

  The rows of `x` are image points relative to the centre of distortion, in any unit. Whatever the lens does,
  each lies in the direction of the first two entries of `R X + t` from that centre. So the focal length and
  the position along the optical axis stay unknown, and `t` has two entries.

  The points may not be coplanar with the optical axis, and no image point may be the centre.
sizes: {points: 5}
inputs:
  x: [points, 2]
  X: [points, 3]
unknowns:
  P: projective(2, 4)
let:
  # From the first point, so that a distant origin costs no digits.
  Y: X[i] - X[0] for i in 0..points
  size: norm(Y)
  seen: P * hom(Y[i] / size) for i in 0..points
  M: P[:, 0..3]
equations:
  - x[i, 0] * seen[i, 1] - x[i, 1] * seen[i, 0] for i in 0..points
  - dot(M[0], M[1])
  - dot(M[0], M[0]) - dot(M[1], M[1])
outputs:
  factor: sign(dot(x, seen)) / norm(M[0])
  axis: normalize(cross(M[0], M[1]))
  R: "[factor * M[0], cross(axis, factor * M[0]), axis]"
  t: factor * size * P[:, 3] - R[0..2] * X[0]
keep:
  - factor * dot(x[i], seen[i]) > 0 for i in 0..points
returns: [R, t]
describe:
  x: The image points, relative to the centre of distortion.
  X: The world point of each.
  R: The rotation from the world to the camera.
  t: The first two coordinates of the world's origin in the camera's frame.
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normal(2)
  Z: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..points
  x: uniform(0.5, 2) * dehom(Z[i]) for i in 0..points
  X: R' * (Z[i] - vcat(t, 0)) for i in 0..points
scenes:
  any_rotation: {R: quaternion(normalize(normal(4)))}
estimate:
  data: [x, X]
  model: {R: rotation, t: [2]}
  let:
    along: R[0..2] * X + t
  # The distance from the image point to its radial line, in the unit of the points.
  residual: (x[0] * along[1] - x[1] * along[0]) / norm(along)
  keep: dot(x, along) > 0
