name: abspose_focal_p4p
doc: |
  Pose and focal length of a camera from four points.

  The rows of `x` are image points relative to the principal point, in any unit, and those of `X`
  the world points. A world point is `R X + t` in the camera. Four points determine a focal length
  for each image axis: `f` is their geometric mean, and `aspect` their ratio, which is near 1 for the
  right root of a camera with square pixels. Only poses with all points in front are returned.

  The points may be coplanar, but not on a plane that is parallel to an image axis, and no three
  may be collinear. `abspose_focal_p35p` covers those planes unless they are parallel to the image.
sizes: {points: 4}
inputs:
  x: [points, 2]
  X: [points, 3]
unknowns:
  P: projective(3, 4)
let:
  unit: norm(x)
  M: P[:, 0..3]
equations:
  - (P * hom(X[i]))[0..2] = (P * hom(X[i]))[2] * x[i] / unit for i in 0..points
  - dot(M[i], M[j]) for i in 0..3 for j in 0..i
outputs:
  lengths: norm(M[i]) * sign(det(M)) for i in 0..3
  Q: M[i] / lengths[i] for i in 0..3
  side: normalize(cross(Q[1], Q[2]))
  R: "[side, cross(Q[2], side), Q[2]]"
  t: P[:, 3] ./ lengths
  f: unit * sqrt(lengths[0] * lengths[1] / lengths[2]^2)
  aspect: lengths[1] / lengths[0]
keep:
  - X * R[2] + t[2] > 0
  - abs(det(Q) - 1) < 1e-9  # fails where a row of the camera vanishes, as on a plane
  - abs([dot(Q[0], Q[1]), dot(Q[0], Q[2]), dot(Q[1], Q[2])]) < 1e-8
returns: [f, aspect, R, t]
describe:
  x: The image points, relative to the principal point.
  X: The world point of each.
  f: The geometric mean of the two focal lengths, in the unit of `x`.
  aspect: The focal length of the second image axis over that of the first.
  R: The rotation from the world to the camera.
  t: The origin of the world in the camera's frame.
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  f: uniform(0.7, 2.5)
  aspect: 1
  view: 2
  Y: uniform([-view, -view, 4], [view, view, 8], 3) for i in 0..points
  x: f * dehom(Y)
  X: R' * (Y[i] - t) for i in 0..points
scenes:
  any_rotation: {R: quaternion(normalize(normal(4)))}
  half_turn:
    R: rotation(normal(3), pi)
  no_rotation: {R: eye(3)}
  narrow_view: {view: 0.26}
  wide_view: {view: 10}
  far_origin: {t: 1e5 * normal(3)}
  plane:
    flat: uniform(-2, 2, points, 2)
    slope: uniform(-0.6, 0.6, 2)
    Y: vcat(flat[i], 6 + dot(slope, flat[i])) for i in 0..points
  pixels:
    f: uniform(500, 4000)
