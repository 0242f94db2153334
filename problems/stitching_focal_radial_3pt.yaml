name: stitching_focal_radial_3pt
doc: |
  Rotation, focal length and radial distortion of a camera turning in place, from three point pairs.

  The rows of `x1` and `x2` are image points relative to the principal point, in any unit. The ray
  of a point is `(x / f, 1 + k |x|^2)`, and a ray `X` of the first image is `R X` in the second.
  Five of the six measurements are used: the first two pairs fit exactly, and the third keeps its
  angle from the first. Only roots with `|k| |x|^2 < 1` at every point are returned. The formulation
  is that of Byrod, Brown and Astrom (BMVC 2009).

  The optical axis has to move: a turn about it alone determines neither `f` nor `k`.
reformulate: false  # its template sizes are compared with those published for this formulation
describe:
  x1: Distorted points of the first image relative to its centre of distortion, one in each row.
  x2: Distorted points of the second image relative to its centre of distortion, one in each row.
  f: The focal length, in the unit of the image points.
  k: The distortion, in the division model.
  R: The rotation from the first view to the second.
inputs:
  x1: [3, 2]
  x2: [3, 2]
unknowns: [lambda, p]  # p is (f / scale)^2
let:
  scale: norm([x1, x2]) / 2
  a: x1 / scale
  b: x2 / scale
  w(u): 1 + lambda * dot(u, u)
  square(u): dot(u, u) + p * w(u)^2
  # The squared length of a vector, and of the cross product of two rays (u, sqrt(p) w(u)).
  length2(v): dot(v, v)
  area2(u, v): det([u, v])^2 + p * length2(w(u)*v - w(v)*u)
equations:
  # The squared sine of the angle between two rays is the same in both images.
  - area2(a[0], a[i]) * square(b[0]) * square(b[i]) = area2(b[0], b[i]) * square(a[0]) * square(a[i])
    for i in 1..3
outputs:
  f: scale * sqrt(p)
  k: lambda / scale^2
  rays(u): normalize(vcat(u[i], sqrt(p) * w(u[i]))) for i in 0..3
  A: rays(a)
  B: rays(b)
  frame(u, v): "[normalize(u + v), normalize(u - v), normalize(cross(u, v))]"
  R: frame(B[0], B[1])' * frame(A[0], A[1])
keep:
  - p > 1e-12  # nearer to zero, rounding decides the focal length
  - abs(lambda) * max([length2(a[i]), length2(b[i])] for i in 0..3) < 1
  - dot(A[0], A[i]) * dot(B[0], B[i]) > -1e-12 for i in 1..3  # equal angles, not supplementary ones
returns: [f, k, R]
sample:
  X: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..3
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  f: uniform(0.7, 2.5)
  k: uniform(-0.5, -0.05) / f^2
  distort(u): 2*u / (1 + sqrt(1 - 4*k*dot(u, u)))
  x1: distort(f * dehom(X[i])) for i in 0..3
  x2: distort(f * dehom(R*X[i])) for i in 0..3
scenes:
  small_turn:
    R: rotation(normal(3), uniform(0.5, 3) * pi/180)
  pan:
    R: rotation([0, 1, 0], uniform(5, 30) * pi/180)
  any_roll:
    R: rotation([0, 0, 1], uniform(-pi, pi)) * rotation(vcat(normal(2), 0), uniform(5, 30) * pi/180)
  narrow:
    X: uniform([-0.2, -0.2, 4], [0.2, 0.2, 8], 3) for i in 0..3
    R: rotation(normal(3), uniform(0.5, 3) * pi/180)
  wide:
    X: uniform(4, 8) * hom(uniform(-1.2, 1.2, 2)) for i in 0..3
    R: rotation(normal(3), uniform(5, 25) * pi/180)
  pixels:
    f: uniform(500, 3000)
