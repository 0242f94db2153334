name: relpose_generalized_upright_4pt
doc: |
  Relative pose of two upright generalised cameras from four ray pairs.

  Ray `i` of the first rig starts at `p1[i]` and has the direction `x1[i]`; likewise in the second. A
  point `X` of the first rig is `R X + t` in the second, with `t` in the unit of the origins. Only poses
  with all four points ahead on both rays are returned.
  Upright means that `R` turns about the y axis, as it does once both frames are aligned with gravity.

  The length of `t` is undetermined when each frame's rays all share one origin, or when the rig does
  not turn and each point stays in its camera.
sizes: {points: 4}
inputs:
  p1: [points, 3]
  x1: [points, 3]
  p2: [points, 3]
  x2: [points, 3]
unknowns: {yaw: angle, t: [3]}
let:
  turn: rotation([0, 1, 0], yaw)
equations:
  - dot(t - p2[i], cross(turn * x1[i], x2[i])) + dot(x2[i], turn * cross(p1[i], x1[i])) for i in 0..points
outputs:
  R: turn
keep:
  - depth_signs(hcat(R, R * p1[i] + t - p2[i]), [x1[i]], [x2[i]]) > 0 for i in 0..points
returns: [R, t]
describe:
  p1: The origin of each ray in the first rig.
  x1: The direction of each ray in the first rig, of any length.
  p2: The origin of the matching ray in the second rig.
  x2: The direction of the matching ray in the second rig.
  R: The rotation from the first rig to the second.
  t: The first rig's origin in the second rig's frame.
sample:
  yaw: uniform(-30, 30) * pi/180
  R: rotation([0, 1, 0], yaw)
  t: normalize(normal(3))
  view: 2
  X: uniform([-view, -view, 4], [view, view, 8], 3) for i in 0..points
  p1: 0.5 * normal(points, 3)
  p2: 0.5 * normal(points, 3)
  x1: normalize(X[i] - p1[i]) for i in 0..points
  x2: normalize(R * X[i] + t - p2[i]) for i in 0..points
scenes:
  any_rotation:
    yaw: uniform(-pi, pi)
  half_turn: {yaw: pi}
  no_rotation: {yaw: 0}
  narrow_view: {view: 0.26}
  wide_view: {view: 10}
  baseline_100: {t: 0.06 * normalize(normal(3))}
  stereo_rig:
    p1: [[0, 0, 0], [0.5, 0, 0], [0, 0, 0], [0.5, 0, 0]]
    p2: p1
