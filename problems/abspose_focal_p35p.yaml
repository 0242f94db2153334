name: abspose_focal_p35p
doc: |
  Pose and focal length of a camera from three and a half points.

  The rows of `x` are image points relative to the principal point, in any unit, and those of `X`
  the world points; `f` is in the unit of `x`. A world point is `R X + t` in the camera. The last
  point's second coordinate need not fit, so it can choose among the roots. Only poses with all four
  points in front of the camera are returned. The formulation is Wu's (CVPR 2015).

  The points may be coplanar, but a plane parallel to the image does not determine `f`. The first
  three points must not be collinear.
reformulate: false  # its template sizes are compared with those published for this formulation
describe:
  x: Image points relative to the principal point, one in each row.
  X: The world points, one in each row.
  f: The focal length, in the unit of `x`.
  R: The rotation from the world to the camera.
  t: The world's origin in the camera's frame.
inputs:
  x: [4, 2]
  X: [4, 3]
unknowns: [a, b]  # the Cayley vector (a, b, 0) tilts the optical axis into place
let:
  scale: norm(x) / 2
  u: x[1..4] / scale
  d: (x[i] - x[0]) / scale for i in 1..4
  D: X[i] - X[0] for i in 1..4
  size: norm(D)
  # A world frame that faces the camera, so that the tilt is never a half turn. It leans off the first
  # three points' normal, where a planar scene has a false root.
  along: normalize(D[0])
  away: normalize(cross(D[0], D[1])) * sign(det(d[0..2]))
  frame: cayley([0.2, 0.1, 0]) / 1.05 * [along, cross(away, along), away]
  Y: D * frame' / size
  tilt: cayley([a, b, 0])
  # Four weightings of the projection equations in which the first point's depth cancels.
  l: norm(d[i]) for i in 0..2
  both: dot(d[0..2], d[0..2])
  across(i): "[d[i, 1], -d[i, 0]] / l[i]"
  W: >-
    [[across(0), zeros(2), zeros(2)],
     [zeros(2), across(1), zeros(2)],
     [d[0] / l[0]^2, -d[1] / l[1]^2, zeros(2)] * (l[0] * l[1] / sqrt(both)),
     vcat(-d[2, 0] / both * d[0..2], [1, 0])]
  # Each is linear in (f cos, f sin, 1) of the roll about the optical axis.
  row(V, C): "[dot(tilt[0..2], V), dot(tilt[0..2], [V[1], -V[0]]), -dot(tilt[2], C)]"
  M: row(W[j]' * Y, Y' * ((W[j] .* u) * ones(2))) for j in 0..4
equations:
  - minors([M[:, 2], M[:, 0], M[:, 1]], 3)
outputs:
  roll: -solve(M[:, 0..2]' * M[:, 0..2], M[:, 0..2]' * M[:, 2])
  zoom: norm(roll)
  f: scale * zoom
  Q: vcat([[roll[0], -roll[1]], [roll[1], roll[0]]] / zoom * tilt[0..2], tilt[2]) / (1 + a^2 + b^2)
  Z: Y * Q'
  depth: sum(dot(d[i], zoom * Z[i, 0..2] - Z[i, 2] * u[i]) for i in 0..2) / both
  R: Q * frame
  t: size * depth * hom(x[0] / f) - R*X[0]
keep:
  - zoom > 1e-6  # nearer to zero, rounding decides the focal length
  - depth + vcat(0, Z[:, 2]) > 0
returns: [f, R, t]
sample:
  points: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..4
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  X: points
  f: uniform(0.7, 2.5)
  x: f * dehom(R*X[i] + t) for i in 0..4
scenes:
  all_rotations:
    R: quaternion(normalize(normal(4)))
    X: R' * (points[i] - t) for i in 0..4
  plane:
    slope: 0.4 * normal(2)
    flat: uniform(-1.5, 1.5, 4, 2)
    points: hcat(flat, 6 + flat * slope)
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
  model: {f: [], R: rotation, t: [3]}
  # The reprojection error, in the unit of the points.
  residual: f * dehom(R*X + t) - x
  keep: "[f, (R*X + t)[2]] > 0"
