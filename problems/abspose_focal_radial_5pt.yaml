name: abspose_focal_radial_5pt
doc: |
  Pose, focal length and three coefficients of radial distortion from five points.

  The rows of `x` are image points relative to the centre of distortion, scaled to a size of about 1. A world
  point `X` is `R X + t` in the camera. The division model takes an image point at the distance `r` from the
  centre to the ray `(x / f, 1 + k[0] r^2 + k[1] r^4 + k[2] r^6)`. Only poses with all points ahead on their
  rays are returned.

  The focal length is undetermined when the points lie on a plane that is parallel to the image, and the
  coefficients when fewer than four of the distances `r` differ.
sizes: {points: 5}
inputs:
  x: [points, 2]
  X: [points, 3]
unknowns: {R: rotation, t: [3], f: [], k: [3], depth: [points]}
let:
  ray(x, f, k): vcat(x / f, 1 + dot(k, [dot(x, x)^n for n in 1..4]))
equations:
  - depth[i] * ray(x[i], f, k) = R * X[i] + t for i in 0..points
keep:
  - f > 0
  - depth > 0
returns: [R, t, f, k]
describe:
  x: The image points, relative to the centre of distortion.
  X: The world point of each.
  R: The rotation from the world to the camera.
  t: The origin of the world in the camera's frame.
  f: The focal length, in the unit of `x`.
  k: The coefficients of the division model.
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  f: uniform(0.7, 2.5)
  k: "[uniform(-0.3, -0.05), 0, 0]"
  x: uniform(-0.7, 0.7, points, 2)
  depth: uniform(4, 8, points)
  X: R' * (depth[i] * ray(x[i], f, k) - t) for i in 0..points
scenes:
  any_rotation: {R: quaternion(normalize(normal(4)))}
  three_coefficients:
    k: uniform([-0.3, -0.05, -0.01], [-0.05, 0.05, 0.01], 3)
