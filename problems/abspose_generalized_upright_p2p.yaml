name: abspose_generalized_upright_p2p
doc: |
  Pose of an upright generalised camera from two points.

  Ray `i` starts at `p[i]`, has the direction `x[i]` and sees the world point `X[i]`, which is
  `R X[i] + t` in the rig. Only poses with both points ahead on their rays are returned.
  Upright means that `R` turns about the y axis, as it does once both frames are aligned with gravity.

  The pose is undetermined when the points lie on one vertical line, or the rays are parallel or both
  horizontal.
sizes: {points: 2}
inputs:
  p: [points, 3]
  x: [points, 3]
  X: [points, 3]
unknowns: {yaw: angle, t: [3], depth: [points]}
equations:
  - p[i] + depth[i] * x[i] = rotation([0, 1, 0], yaw) * X[i] + t for i in 0..points
outputs:
  R: rotation([0, 1, 0], yaw)
keep:
  - depth > 0
returns: [R, t]
describe:
  p: The origin of each ray in the rig's frame.
  x: The direction of each ray in the rig's frame, of any length.
  X: The world point that each ray sees.
  R: The rotation from the world to the rig.
  t: The origin of the world in the rig's frame.
sample:
  yaw: uniform(-30, 30) * pi/180
  R: rotation([0, 1, 0], yaw)
  t: normalize(normal(3))
  view: 2
  Y: uniform([-view, -view, 4], [view, view, 8], 3) for i in 0..points
  p: 0.5 * normal(points, 3)
  x: normalize(Y[i] - p[i]) for i in 0..points
  X: R' * (Y[i] - t) for i in 0..points
scenes:
  any_rotation:
    yaw: uniform(-pi, pi)
  half_turn: {yaw: pi}
  no_rotation: {yaw: 0}
  narrow_view: {view: 0.26}
  wide_view: {view: 10}
  far_origin: {t: 1e5 * normal(3)}
  one_camera:
    p: zeros(points, 3)
