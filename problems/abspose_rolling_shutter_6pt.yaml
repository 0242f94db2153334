name: abspose_rolling_shutter_6pt
doc: |
  Pose and motion of a calibrated rolling-shutter camera from six points and a rough rotation.

  The rows of `x` are image points relative to the principal point and divided by the focal length,
  and those of `X` the world points. A point's second coordinate `y` is also its time, at which it
  is `R X + t + y (omega x R X + v)` in the camera. `R0` is a rotation within a few degrees of `R`,
  from P3P or an inertial sensor. The formulation is the twice linearised one of Albl, Kukelova and
  Pajdla (CVPR 2015): it turns the points about their centroid by `(I + skew(correction)) R0`, and
  `R` is the nearest rotation. So the error grows with the square of `correction`; solve again from
  `R` to shrink it. Only roots with `|correction| < 1` and all six points in front of the camera are
  returned.

  Coplanar points do not determine the answer for a camera at rest, and determine it poorly for one
  that moves.
reformulate: false  # its template sizes are compared with those published for this formulation
describe:
  x: Image points, normalised by the focal length and principal point. The second coordinate is also the time.
  X: The world points, one in each row.
  R0: A rotation within a few degrees of `R`.
  R: The rotation from the world to the camera at time 0.
  t: The world's origin in the camera's frame at time 0.
  omega: The angular velocity, in radians for each unit of the second image coordinate.
  v: The velocity of `t`, in the same time.
  correction: The small rotation from `R0` to `R`, as a vector.
inputs:
  x: [6, 2]
  X: [6, 3]
  R0: [3, 3]
unknowns:
  correction: [3]
  omega: [3]
let:
  centre: X' * ones(6) / 6
  size: norm([X[i] - centre for i in 0..6]) / 2
  Y: R0 * (X[i] - centre) / size for i in 0..6
  turned: Y[i] + cross(correction, Y[i]) for i in 0..6
  spun: turned[i] + x[i, 1] * cross(omega, turned[i]) for i in 0..6
  # The projection equations are A (position, velocity) + b = 0, for the centroid's motion.
  off(i): hcat(eye(2), -x[i])
  A: reshape([hcat(off(i), x[i, 1] * off(i)) for i in 0..6], 12, 6)
  b: vec([off(i) * spun[i] for i in 0..6])
  nearest(c): cayley(c / (1 + sqrt(1 + dot(c, c))))
  unit(M): M / norm(M[0])
  tidy(M): M * (3 * eye(3) - M' * M) / 2  # squares the error of a nearly orthogonal matrix
equations:
  - nullspace(A')' * b
outputs:
  motion: -solve(A' * A, A') * b
  Q: unit(nearest(correction)) * R0
  R: tidy(tidy(Q))
  t: size * motion[0..3] - R*centre
  v: size * motion[3..6] - cross(omega, R*centre)
keep:
  - norm(R' * R - eye(3)) < 1e-12  # R0 is a rotation to about four decimals
  - det(R) > 0
  - dot(correction, correction) < 1
  - spun[:, 2] + motion[2] + x[:, 1] * motion[5] > 0
returns: [R, t, omega, v, correction]
sample:
  Z: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..6
  x: dehom(Z)
  R0: rotation(normal(3), uniform(5, 30) * pi/180)
  correction: 0.05 * normal(3)
  omega: 0.1 * normal(3)
  position: normalize(normal(3))
  velocity: 0.2 * normal(3)
  L: (eye(3) + skew(correction)) * R0
  X: solve((eye(3) + x[i, 1] * skew(omega)) * L, Z[i] - position - x[i, 1] * velocity) for i in 0..6
  R: unit(nearest(correction)) * R0
  gap: (L - R) * X' * ones(6) / 6
  t: position + gap
  v: velocity + cross(omega, gap)
scenes:
  all_rotations:
    R0: quaternion(normalize(normal(4)))
  at_rest:
    omega: zeros(3)
    velocity: zeros(3)
  slow:
    omega: 0.005 * normal(3)
    velocity: 0.01 * normal(3)
  relief:
    slope: 0.4 * normal(2)
    flat: uniform(-1.5, 1.5, 6, 2)
    Z: hcat(flat, 6 + flat * slope + uniform(-0.06, 0.06, 6))
  narrow:
    Z: uniform([-0.2, -0.2, 4], [0.2, 0.2, 8], 3) for i in 0..6
  wide:
    Z: uniform(4, 8) * hom(uniform(-1.2, 1.2, 2)) for i in 0..6
