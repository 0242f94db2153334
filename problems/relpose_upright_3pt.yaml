name: relpose_upright_3pt
doc: |
  Relative pose of two upright calibrated cameras from three point pairs.

  The rows of `x1` and `x2` are rays of any length. A point `X` of the first camera is `R X + t` in
  the second, with `|t| = 1`. Only poses with all three points in front of both cameras are returned.
  Upright means that `R` turns about the y axis, as it does once both frames are aligned with gravity.

  Without a translation `t` is undetermined, and so is the pose when all points lie in one horizontal
  plane with both cameras.
sizes: {points: 3}
inputs:
  x1: [points, 3]
  x2: [points, 3]
unknowns: {yaw: angle, t: direction(3)}
equations:
  - dot(t, cross(rotation([0, 1, 0], yaw) * x1[i], x2[i])) for i in 0..points
outputs:
  R: rotation([0, 1, 0], yaw)
keep:
  - depth_signs(hcat(R, t), x1, x2) > -1e-12  # a point on the baseline has no depth, up to rounding
returns: [R, t]
describe:
  x1: The direction of each ray in the first camera, of any length.
  x2: The direction of the matching ray in the second camera.
  R: The rotation from the first camera to the second.
  t: The direction of the first camera's centre in the second camera's frame.
sample:
  yaw: uniform(-30, 30) * pi/180
  R: rotation([0, 1, 0], yaw)
  t: normalize(normal(3))
  baseline: 1
  view: 2
  X: uniform([-view, -view, 4], [view, view, 8], 3) for i in 0..points
  x1: normalize(X[i]) for i in 0..points
  x2: normalize(R * X[i] + baseline * t) for i in 0..points
scenes:
  any_rotation:
    yaw: uniform(-pi, pi)
  half_turn: {yaw: pi}
  no_rotation: {yaw: 0}
  narrow_view: {view: 0.26}
  wide_view: {view: 10}
  baseline_100: {baseline: 0.06}
  baseline_1000: {baseline: 0.006}
  forward:
    t: [0, 0, -1]
  planar_motion:
    t: normalize([normal(), 0, normal()])
estimate:
  data: [x1, x2]
  model: {R: rotation, t: direction(3)}
  equations: R[1] = [0, 1, 0]
  let:
    E: skew(t) * R
    u1: hom(dehom(x1))
    u2: hom(dehom(x2))
  # Sampson's error of the normalised image points.
  residual: dot(u2, E*u1) / norm([(E*u1)[0..2], (E'*u2)[0..2]])
  keep: depth_signs(hcat(R, t), [x1], [x2]) > 0
