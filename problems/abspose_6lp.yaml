name: abspose_6lp
doc: |
  Pose of a calibrated camera from six world points, each of which is seen somewhere on an image line.

  A world point `X` is `R X + t` in the camera. Image line `i` is the rays `x` with `dot(l[i], x) = 0`. The
  points may lie behind the camera.

  The pose is undetermined when all the image lines meet in one point; `abspose_radial_1d_5pt` is for that.
sizes: {points: 6}
inputs:
  l: [points, 3]
  X: [points, 3]
unknowns: {R: rotation, t: [3]}
equations:
  - dot(l[i], R * X[i] + t) for i in 0..points
describe:
  l: Each image line, as the normal of its plane through the camera, of any length.
  X: The world point that is seen on each.
  R: The rotation from the world to the camera.
  t: The origin of the world in the camera's frame.
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  Y: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..points
  X: R' * (Y[i] - t) for i in 0..points
  l: normalize(cross(Y[i], normal(3))) for i in 0..points
scenes:
  any_rotation: {R: quaternion(normalize(normal(4)))}
