name: abspose_2p1l
doc: |
  Pose of a calibrated camera from two points and a line.

  A world point `X` is `R X + t` in the camera. Line `i` passes through `L[i]` with the direction
  `V[i]`, and its image is the rays `x` with `dot(l[i], x) = 0`.
  Only poses with the points of `X` in front of the camera are returned; a line may lie behind it.

  The pose is undetermined when a point lies on the line, or the line passes through the camera.
sizes: {points: 2, lines: 1}
inputs:
  x: [points, 3]
  X: [points, 3]
  l: [lines, 3]
  L: [lines, 3]
  V: [lines, 3]
unknowns: {R: rotation, t: [3], depth: [points]}
equations:
  - depth[i] * x[i] = R * X[i] + t for i in 0..points
  - dot(l[i], R * L[i] + t) for i in 0..lines
  - dot(l[i], R * V[i]) for i in 0..lines
keep:
  - depth > 0
returns: [R, t]
describe:
  x: The direction of each point's ray in the camera's frame, of any length.
  X: The world point that each ray sees.
  l: The image of each line, as the normal of its plane through the camera, of any length.
  L: A world point on each line.
  V: The direction of each line in the world, of any length.
  R: The rotation from the world to the camera.
  t: The origin of the world in the camera's frame.
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  view: 2
  Y: uniform([-view, -view, 4], [view, view, 8], 3) for i in 0..points
  x: normalize(Y[i]) for i in 0..points
  X: R' * (Y[i] - t) for i in 0..points
  Z: uniform([-view, -view, 4], [view, view, 8], 3) for i in 0..lines
  L: R' * (Z[i] - t) for i in 0..lines
  V: normalize(normal(3)) for i in 0..lines
  l: normalize(cross(Z[i], R * V[i])) for i in 0..lines
scenes:
  any_rotation: {R: quaternion(normalize(normal(4)))}
  half_turn:
    R: rotation(normal(3), pi)
  no_rotation: {R: eye(3)}
  narrow_view: {view: 0.26}
  wide_view: {view: 10}
  far_origin: {t: 1e5 * normal(3)}
  along_axes:
    V: eye(3)[0..lines]
