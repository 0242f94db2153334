name: abspose_upright_p2p
doc: |
  Pose of an upright calibrated camera from two points.

  The rows of `x` are rays of any length, and those of `X` the world points. A world point is
  `R X + t` in the camera. Only poses with both points in front of the camera are returned.
  Upright means that `R` turns about the y axis, as it does once both frames are aligned with gravity.

  The pose is undetermined when the points lie on one vertical line or one ray, or both at the
  camera's height.
sizes: {points: 2}
inputs:
  x: [points, 3]
  X: [points, 3]
unknowns: {yaw: angle, t: [3], depth: [points]}
equations:
  - depth[i] * x[i] = rotation([0, 1, 0], yaw) * X[i] + t for i in 0..points
outputs:
  R: rotation([0, 1, 0], yaw)
keep:
  - depth > 0
returns: [R, t]
describe:
  x: The direction of each ray in the camera's frame, of any length.
  X: The world point that each ray sees.
  R: The rotation from the world to the camera.
  t: The origin of the world in the camera's frame.
sample:
  yaw: uniform(-30, 30) * pi/180
  R: rotation([0, 1, 0], yaw)
  t: normalize(normal(3))
  view: 2
  Y: uniform([-view, -view, 4], [view, view, 8], 3) for i in 0..points
  x: normalize(Y[i]) for i in 0..points
  X: R' * (Y[i] - t) for i in 0..points
scenes:
  any_rotation:
    yaw: uniform(-pi, pi)
  half_turn: {yaw: pi}
  no_rotation: {yaw: 0}
  narrow_view: {view: 0.26}
  wide_view: {view: 10}
  far_origin: {t: 1e5 * normal(3)}
