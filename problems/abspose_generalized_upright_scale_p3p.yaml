name: abspose_generalized_upright_scale_p3p
doc: |
  Pose and scale of an upright generalised camera from three points.

  Ray `i` starts at `scale p[i]`, has the direction `x[i]` and sees the world point `X[i]`, which is `R X[i] +
  t` in the rig. Of the third point only the compass direction is used, so its elevation can tell the
  solutions apart. Only poses with a positive scale and the first two points ahead are returned. Upright means
  that `R` turns about the y axis, as it does once both frames are aligned with gravity.

  The scale is undetermined when all rays start at one point, and the pose when the third ray is vertical.
inputs:
  p: [3, 3]
  x: [3, 3]
  X: [3, 3]
unknowns: {yaw: angle, t: [3], scale: [], depth: [2]}
let:
  Q: rotation([0, 1, 0], yaw)
equations:
  - scale * p[i] + depth[i] * x[i] = Q * X[i] + t for i in 0..2
  - cross(x[2], Q * X[2] + t - scale * p[2])[1]
outputs:
  R: Q
keep:
  - scale > 0
  - depth > 0
returns: [R, t, scale]
describe:
  p: The origin of each ray in the rig's frame, in the rig's own unit.
  x: The direction of each ray in the rig's frame, of any length.
  X: The world point that each ray sees.
  R: The rotation from the world to the rig.
  t: The origin of the world in the rig's frame.
  scale: The rig's unit in that of the world.
sample:
  yaw: uniform(-30, 30) * pi/180
  R: rotation([0, 1, 0], yaw)
  t: normalize(normal(3))
  scale: uniform(0.5, 2)
  Y: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..3
  p: 0.5 * normal(3, 3)
  x: normalize(Y[i] - scale * p[i]) for i in 0..3
  X: R' * (Y[i] - t) for i in 0..3
scenes:
  any_rotation:
    yaw: uniform(-pi, pi)
