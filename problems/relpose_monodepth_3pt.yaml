name: relpose_monodepth_3pt
doc: |
  Relative pose of two calibrated cameras from three point pairs whose depths are known up to a
  scale and a shift in each image, as a monocular depth network gives them.

  Point `i` is `(depth1[i] + shift1) x1[i]` in the first camera and `scale (depth2[i] + shift2) x2[i]`
  in the second, so the rays are `(x, y, 1)` for depths along the optical axis. A point `X` of the
  first camera is `R X + t` in the second. Only solutions with positive depths are returned.

  The pose is undetermined when the points are collinear, and the shifts when they all have the same
  depth in both images or the cameras share their centre.
sizes: {points: 3}
inputs:
  x1: [points, 3]
  x2: [points, 3]
  depth1: [points]
  depth2: [points]
unknowns: {R: rotation, t: [3], scale: [], shift1: [], shift2: []}
equations:
  - scale * (depth2[i] + shift2) * x2[i] = R * ((depth1[i] + shift1) * x1[i]) + t for i in 0..points
keep:
  - scale > 0
  - depth1 + shift1 > 0
  - depth2 + shift2 > 0
describe:
  x1: Each point's ray in the first camera, with a depth of 1.
  x2: The matching ray in the second camera.
  depth1: Each point's predicted depth in the first image.
  depth2: Each point's predicted depth in the second image.
  R: The rotation from the first camera to the second.
  t: The first camera's centre in the second camera's frame, in the unit of `depth1`.
  scale: The unit of `depth2` in that of `depth1`.
  shift1: What is added to `depth1`.
  shift2: What is added to `depth2`.
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  scale: uniform(0.5, 2)
  shift1: uniform(-1, 1)
  shift2: uniform(-1, 1)
  view: 2
  X: uniform([-view, -view, 4], [view, view, 8], 3) for i in 0..points
  Y: R * X[i] + t for i in 0..points
  x1: hom(dehom(X))
  x2: hom(dehom(Y))
  depth1: X[:, 2] - shift1
  depth2: Y[:, 2] / scale - shift2
scenes:
  any_roll:
    R: rotation([0, 0, 1], uniform(-pi, pi))
  no_rotation: {R: eye(3)}
  narrow_view: {view: 0.26}
  wide_view: {view: 5}
  baseline_100: {t: 0.06 * normalize(normal(3))}
