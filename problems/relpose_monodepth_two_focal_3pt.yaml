name: relpose_monodepth_two_focal_3pt
doc: |
  Relative pose and two focal lengths from three point pairs whose depths are known up to one scale in each
  image.

  The rows of `x1` and `x2` are image points relative to the principal point. Point `i` lies at the depth
  `depth1[i]` along the first optical axis, and `scale depth2[i]` along the second. A point `X` of the first
  camera is `R X + t` in the second.

  The focal lengths are undetermined when the points are collinear, or the optical axes are parallel.
inputs:
  x1: [3, 2]
  x2: [3, 2]
  depth1: [3]
  depth2: [3]
unknowns: {R: rotation, t: [3], scale: [], f1: [], f2: []}
equations:
  - scale * depth2[i] * hom(x2[i] / f2) = R * (depth1[i] * hom(x1[i] / f1)) + t for i in 0..3
keep:
  - "[scale, f1, f2] > 0"
describe:
  x1: The points in the first image, relative to its principal point.
  x2: Those in the second image.
  depth1: Their depths in the first image.
  depth2: Their depths in the second image, up to a scale.
  R: The rotation from the first camera to the second.
  t: The first camera's centre in the frame of the second, in the unit of `depth1`.
  scale: The unit of `depth2` in that of `depth1`.
  f1: The first focal length, in the unit of the points.
  f2: The second focal length.
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  scale: uniform(0.5, 2)
  A: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..3
  B: R * A[i] + t for i in 0..3
  f1: uniform(0.7, 2.5)
  f2: uniform(0.7, 2.5)
  x1: f1 * dehom(A)
  x2: f2 * dehom(B)
  depth1: A[:, 2]
  depth2: B[:, 2] / scale
