name: abspose_generalized_upright_4r
doc: |
  Pose of an upright generalised camera from four rays that meet known lines.

  A world point `X` is `R X + t` in the rig. The ray `y[i]` from `p[i]` sees some point of the line through
  `L[i]` with the direction `V[i]`. Only poses with all that is seen in front are returned. Upright means that
  `R` turns about the y axis, as it does once both frames are aligned with gravity.

  The pose is undetermined when all the lines are parallel.
sizes: {rays: 4}
inputs:
  p: [rays, 3]
  y: [rays, 3]
  L: [rays, 3]
  V: [rays, 3]
unknowns: {yaw: angle, t: [3], reach: [rays], along: [rays]}
let:
  Q: rotation([0, 1, 0], yaw)
equations:
  - p[i] + reach[i] * y[i] = Q * (L[i] + along[i] * V[i]) + t for i in 0..rays
outputs:
  R: Q
keep:
  - reach > 0
returns: [R, t]
describe:
  p: The origin of each ray in the frame of the rig.
  y: The direction of each ray that meets a line, of any length.
  L: A world point on each line.
  V: The direction of each line in the world, of any length.
  R: The rotation from the world to the rig.
  t: The origin of the world in the rig's frame.
sample:
  yaw: uniform(-30, 30) * pi/180
  R: rotation([0, 1, 0], yaw)
  t: normalize(normal(3))
  Z: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..rays
  p: 0.5 * normal(rays, 3)
  y: normalize(Z[i] - p[i]) for i in 0..rays
  V: normalize(normal(3)) for i in 0..rays
  L: R' * (Z[i] - t) - normal() * V[i] for i in 0..rays
scenes:
  any_rotation:
    yaw: uniform(-pi, pi)
