name: homography_4pt
doc: |
  Homography of two views of a plane from four point pairs.

  `x2` is a multiple of `H x1` for each pair, by a factor of either sign.

  The matrix is singular or undetermined when three points are collinear in an image.
sizes: {points: 4}
inputs:
  x1: [points, 3]
  x2: [points, 3]
unknowns:
  H: projective(3, 3)
equations:
  - cross(x2[i], H * x1[i]) for i in 0..points
describe:
  x1: Each point in the first image, as `(x, y, 1)` or any multiple of that.
  x2: The matching point in the second image.
  H: The homography from the first image to the second, with unit norm and its largest entry positive.
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  baseline: 1
  K: eye(3)
  view: 0.35
  plane: hom(uniform(-0.4, 0.4, 2)) / 6
  rays: hom(uniform(-view, view, points, 2))
  H: K * (R + baseline * outer(t, plane)) * inv(K)
  x1: rays * K'
  x2: hom(dehom(x1 * H'))
scenes:
  any_rotation: {R: quaternion(normalize(normal(4)))}
  half_turn:
    R: rotation(normal(3), pi)
  no_rotation: {R: eye(3)}
  narrow_view: {view: 0.044}
  wide_view: {view: 1}
  no_baseline: {baseline: 0}
  pixels:
    K: [[1500, 0, 960], [0, 1500, 540], [0, 0, 1]]
estimate:
  data: [x1, x2]
  model:
    H: projective(3, 3)
  # The transfer error in the second image, in the unit of its points (x, y, 1).
  residual: dehom(H * x1) - dehom(x2)
