name: abspose_two_focal_1p3l
doc: |
  Pose of a camera, and a focal length for each image axis, from one point and three lines.

  A world point `X` is `R X + t` in the camera. Image coordinates are relative to the principal point. Line
  `i` passes through `L[i]` with the direction `V[i]`, and its image is the points `(u, v)` with `dot(l[i],
  [u, v, 1]) = 0`. Only poses with the points of `X` in front of the camera are returned.

  For a camera with square pixels, the right solution is the one whose focal lengths agree.
sizes: {points: 1, lines: 3}
inputs:
  x: [points, 2]
  X: [points, 3]
  l: [lines, 3]
  L: [lines, 3]
  V: [lines, 3]
unknowns: {R: rotation, t: [3], fx: [], fy: [], depth: [points]}
let:
  K: diag(fx, fy, 1)
equations:
  - depth[i] * hom(x[i]) = K * (R * X[i] + t) for i in 0..points
  - dot(l[i], K * (R * L[i] + t)) for i in 0..lines
  - dot(l[i], K * R * V[i]) for i in 0..lines
nonzero: [fx, fy]
keep:
  - "[fx, fy] > 0"
  - depth > 0
returns: [R, t, fx, fy]
describe:
  x: The image points, relative to the principal point.
  X: The world point of each.
  l: The image of each line, in homogeneous coordinates.
  L: A world point on each line.
  V: The direction of each line in the world, of any length.
  R: The rotation from the world to the camera.
  t: The origin of the world in the camera's frame.
  fx: The focal length of the first image axis.
  fy: That of the second.
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  fx: uniform(0.7, 2.5)
  fy: fx * uniform(0.9, 1.1)
  C: diag(fx, fy, 1)
  Y: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..points
  X: R' * (Y[i] - t) for i in 0..points
  x: dehom(C * Y[i]) for i in 0..points
  Z: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..lines
  L: R' * (Z[i] - t) for i in 0..lines
  V: normalize(normal(3)) for i in 0..lines
  l: normalize(cross(C * Z[i], C * R * V[i])) for i in 0..lines
scenes:
  any_rotation: {R: quaternion(normalize(normal(4)))}
