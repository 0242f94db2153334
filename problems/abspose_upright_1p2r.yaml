name: abspose_upright_1p2r
doc: |
  Pose of an upright calibrated camera from a point, and two rays that meet known lines.

  A world point `X` is `R X + t` in the camera. The ray `y[i]` sees some point of the line through `L[i]` with
  the direction `V[i]`. Only poses with all that is seen in front are returned. Upright means that `R` turns
  about the y axis, as it does once both frames are aligned with gravity.

  The pose is undetermined when a line passes through the camera, or through the point.
sizes: {points: 1, rays: 2}
inputs:
  x: [points, 3]
  X: [points, 3]
  y: [rays, 3]
  L: [rays, 3]
  V: [rays, 3]
unknowns: {yaw: angle, t: [3], depth: [points], reach: [rays], along: [rays]}
let:
  Q: rotation([0, 1, 0], yaw)
equations:
  - depth[i] * x[i] = Q * X[i] + t for i in 0..points
  - reach[i] * y[i] = Q * (L[i] + along[i] * V[i]) + t for i in 0..rays
outputs:
  R: Q
keep:
  - depth > 0
  - reach > 0
returns: [R, t]
describe:
  x: The direction of each point's ray in the camera's frame, of any length.
  X: The world point that each of those sees.
  y: The direction of each ray that meets a line, of any length.
  L: A world point on each line.
  V: The direction of each line in the world, of any length.
  R: The rotation from the world to the camera.
  t: The origin of the world in the camera's frame.
sample:
  yaw: uniform(-30, 30) * pi/180
  R: rotation([0, 1, 0], yaw)
  t: normalize(normal(3))
  Y: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..points
  x: normalize(Y[i]) for i in 0..points
  X: R' * (Y[i] - t) for i in 0..points
  Z: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..rays
  y: normalize(Z[i]) for i in 0..rays
  V: normalize(normal(3)) for i in 0..rays
  L: R' * (Z[i] - t) - normal() * V[i] for i in 0..rays
scenes:
  any_rotation:
    yaw: uniform(-pi, pi)
