name: abspose_upright_1p1l
doc: |
  Pose of an upright calibrated camera from a point and a line.

  A world point `X` is `R X + t` in the camera. The line passes through `L` with the direction `V`, and its
  image is the rays `x` with `dot(l, x) = 0`. Only poses with the point in front of the camera are returned.
  Upright means that `R` turns about the y axis, as it does once both frames are aligned with gravity.

  The pose is undetermined when the line is vertical, or the point is seen on it.
inputs:
  x: [3]
  X: [3]
  l: [3]
  L: [3]
  V: [3]
unknowns: {yaw: angle, t: [3], depth: []}
let:
  Q: rotation([0, 1, 0], yaw)
equations:
  - depth * x = Q * X + t
  - dot(l, Q * L + t)
  - dot(l, Q * V)
outputs:
  R: Q
keep:
  - depth > 0
returns: [R, t]
describe:
  x: The direction of the point's ray in the camera's frame, of any length.
  X: The world point that it sees.
  l: The image of the line, as the normal of its plane through the camera, of any length.
  L: A world point on the line.
  V: The direction of the line in the world, of any length.
  R: The rotation from the world to the camera.
  t: The origin of the world in the camera's frame.
sample:
  yaw: uniform(-30, 30) * pi/180
  R: rotation([0, 1, 0], yaw)
  t: normalize(normal(3))
  Y: uniform([-2, -2, 4], [2, 2, 8], 3)
  x: normalize(Y)
  X: R' * (Y - t)
  Z: uniform([-2, -2, 4], [2, 2, 8], 3)
  L: R' * (Z - t)
  V: normalize(normal(3))
  l: normalize(cross(Z, R * V))
scenes:
  any_rotation:
    yaw: uniform(-pi, pi)
