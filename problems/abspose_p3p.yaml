name: abspose_p3p
doc: |
  Pose of a calibrated camera from three points.

  The rows of `x` are rays of any length, and those of `X` the world points. A world point is
  `R X + t` in the camera. Only poses with all three points in front of the camera are returned.
  The distances between the points are the same in both frames (Grunert, 1841).

  Collinear points give no solution. A camera on the cylinder through the three points is a double root.
describe:
  x: Rays of the camera, one in each row, of any length.
  X: The world points, one in each row.
  R: The rotation from the world to the camera.
  t: The world's origin in the camera's frame.
inputs:
  x: [3, 3]
  X: [3, 3]
unknowns: [u, v]  # the second and third depth over the first, less one
let:
  ray: normalize(x[i]) for i in 0..3
  a: ray[1] - ray[0] + u*ray[1]
  b: ray[2] - ray[0] + v*ray[2]
  A: X[1] - X[0]
  B: X[2] - X[0]
equations:
  - dot(b, b) * dot(A, A) = dot(a, a) * dot(B, B)
  - dot(a, b) * dot(A, A) = dot(a, a) * dot(A, B)
outputs:
  depth: sqrt(dot(A, A) / dot(a, a))
  # Each triangle has a frame along its first side, so that R is a rotation whatever the root's error.
  axes(along, up): "[along, cross(up, along), up]"
  frame(p, q): axes(normalize(p), normalize(cross(p, q)))
  R: frame(a, b)' * frame(A, B)
  t: depth*ray[0] - R*X[0]
  C: cross(A, B)
keep:
  - "[u, v] > -1"
  - dot(C, C) > 1e-14 * dot(A, A) * dot(B, B)  # nearer to a line, rounding decides the frames
returns: [R, t]
sample:
  points: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..3
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  X: points
  x: hom(dehom(R*X[i] + t)) for i in 0..3
scenes:
  all_rotations:
    R: quaternion(normalize(normal(4)))
    X: R' * (points[i] - t) for i in 0..3
  narrow:
    points: uniform([-0.2, -0.2, 4], [0.2, 0.2, 8], 3) for i in 0..3
    X: R' * (points[i] - t) for i in 0..3
  wide:
    points: uniform(4, 8) * hom(uniform(-1.2, 1.2, 2)) for i in 0..3
    X: R' * (points[i] - t) for i in 0..3
  utm:
    R: quaternion(normalize(normal(4)))
    t: -R * ([500000, 5400000, 300] + 100 * normal(3))
    X: R' * (points[i] - t) for i in 0..3
estimate:
  data: [x, X]
  model: {R: rotation, t: [3]}
  # The reprojection error of the normalised image point.
  residual: dehom(R*X + t) - dehom(x)
  keep: (R*X + t)[2] * x[2] > 0
