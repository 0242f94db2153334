name: relpose_upright_planar_2pt
doc: |
  Relative pose of two upright calibrated cameras at the same height, as on a wheeled robot, from two point
  pairs.

  The rows of `x1` and `x2` are rays of any length. A point `X` of the first camera is `R X + t` in the
  second, with `|t| = 1` and `t[1] = 0`. Only poses with both points in front of both cameras are returned.
  Upright means that `R` turns about the y axis, as it does once both frames are aligned with gravity.

  The pose is undetermined without a translation, and when a point lies at the height of the cameras.
sizes: {points: 2}
inputs:
  x1: [points, 3]
  x2: [points, 3]
unknowns: {yaw: angle, heading: direction(2)}
let:
  Q: rotation([0, 1, 0], yaw)
  step: "[heading[0], 0, heading[1]]"
equations:
  - dot(step, cross(Q * x1[i], x2[i])) for i in 0..points
outputs:
  R: Q
  t: step
keep:
  - depth_signs(hcat(R, t), x1, x2) > 0
returns: [R, t]
describe:
  x1: The direction of each ray in the first camera, of any length.
  x2: The direction of the matching ray in the second camera.
  R: The rotation from the first camera to the second.
  t: The direction of the first camera's centre in the second camera's frame.
sample:
  yaw: uniform(-30, 30) * pi/180
  R: rotation([0, 1, 0], yaw)
  heading: normalize(normal(2))
  t: "[heading[0], 0, heading[1]]"
  X: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..points
  x1: normalize(X[i]) for i in 0..points
  x2: normalize(R * X[i] + t) for i in 0..points
scenes:
  any_rotation:
    yaw: uniform(-pi, pi)
