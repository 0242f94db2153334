# Written by: minsolve relaxations fguvs --without 2:45,2:46,2:56,3:26,3:36,3:45,3:46,3:56 --name autocal_fguvs --emit DIR
name: autocal_fguvs
doc: |
  Autocalibration (fguvs) of 3 views from 6 points, by depths.

  `x[i]` holds the points of view `i`, with the known intrinsics normalised away:
  `K = [[f, s, u], [0, g, v], [0, 0, 1]]`. Distances between points are the same in all views.
  Dropped (view:points, counted from 1): 2:45 2:46 2:56 3:26 3:36 3:45 3:46 3:56.

  Only physical roots are returned, at the scale where the first depth is 1.
  A point `X` of the first camera's frame is `R[i] X + t[i]` in that of view `i + 1`.

  The depths are undetermined when two views share their centre, and a pose when the points
  of its triangle are collinear. Coplanar points make the distance equations singular, though
  the geometry need not be, so roots near such a scene lose digits or are missed.
  The intrinsics can be undetermined when the views do not turn, or turn about one axis,
  or when all their optical axes are parallel or meet in one point.
describe:
  x: The image points of each view, with the known intrinsics normalised away.
  K: The calibration matrix, which all views share.
  depths: The depth of each point in each view, where the very first is 1.
  R: The rotation from the first camera's frame to that of each further one.
  t: The first camera's centre in the frame of each further one, in the unit of the depths.
backend: homotopy
inputs:
  x: [3, 6, 2]
unknowns:
  d0: [5]  # depths in view 0 over that of point 0
  d1: [6]  # depths in view 1
  d2: [6]  # depths in view 2
  inv_f2: []  # 1 / f^2
  inv_g2: []  # 1 / g^2
  u: []
  v: []
  shear: []  # s / g
let:
  d: "[vcat([1], d0), d1, d2]"
  ray(m): "[m[0] - u - shear * (m[1] - v), m[1] - v, 1]"
  P: "[[d[i, p] * ray(x[i, p]) for p in 0..6] for i in 0..3]"
  length2(e): inv_f2 * e[0]^2 + inv_g2 * e[1]^2 + e[2]^2
  distance2(i, p, q): length2(P[i, p] - P[i, q])
  # The sum of the two depths along r that are at a given distance from Q.
  root_sum(r, Q): (length2(r + Q) - length2(r - Q)) / (2 * length2(r))
equations:
  - distance2(0, 0, 1) = distance2(1, 0, 1)  # 2:12
  - distance2(0, 0, 2) = distance2(1, 0, 2)  # 2:13
  - distance2(0, 0, 3) = distance2(1, 0, 3)  # 2:14
  - distance2(0, 0, 4) = distance2(1, 0, 4)  # 2:15
  - distance2(0, 0, 5) = distance2(1, 0, 5)  # 2:16
  - distance2(0, 1, 2) = distance2(1, 1, 2)  # 2:23
  - distance2(0, 1, 3) = distance2(1, 1, 3)  # 2:24
  - distance2(0, 1, 4) = distance2(1, 1, 4)  # 2:25
  - distance2(0, 1, 5) = distance2(1, 1, 5)  # 2:26
  - distance2(0, 2, 3) = distance2(1, 2, 3)  # 2:34
  - distance2(0, 2, 4) = distance2(1, 2, 4)  # 2:35
  - distance2(0, 2, 5) = distance2(1, 2, 5)  # 2:36
  - distance2(0, 0, 1) = distance2(2, 0, 1)  # 3:12
  - distance2(0, 0, 2) = distance2(2, 0, 2)  # 3:13
  - distance2(0, 0, 3) = distance2(2, 0, 3)  # 3:14
  - distance2(0, 0, 4) = distance2(2, 0, 4)  # 3:15
  - distance2(0, 0, 5) = distance2(2, 0, 5)  # 3:16
  - distance2(0, 1, 2) = distance2(2, 1, 2)  # 3:23
  - distance2(0, 1, 3) = distance2(2, 1, 3)  # 3:24
  - distance2(0, 1, 4) = distance2(2, 1, 4)  # 3:25
  - distance2(0, 2, 3) = distance2(2, 2, 3)  # 3:34
  - distance2(0, 2, 4) = distance2(2, 2, 4)  # 3:35
nonzero: [d0, d1, d2, inv_f2, inv_g2]
symmetries:
  - d2: "[d[2, 0], d[2, 1], d[2, 2], d[2, 3], d[2, 4], root_sum(ray(x[2, 5]), P[2, 0]) - d[2, 5]]"
outputs:
  f: 1 / sqrt(inv_f2)
  g: 1 / sqrt(inv_g2)
  s: shear * g
  K: [[f, s, u], [0, g, v], [0, 0, 1]]
  depths: d
  X: "[[P[i, p] ./ [f, g, 1] for p in 0..6] for i in 0..3]"
  # Each pose aligns a triangle whose sides are all kept.
  axes(a, n): "[a, cross(n, a), n]"
  span(a, b): axes(normalize(a), normalize(cross(a, b)))
  frame(i, a, b, c): span(X[i, b] - X[i, a], X[i, c] - X[i, a])
  R: "[frame(1, 0, 1, 2)' * frame(0, 0, 1, 2), frame(2, 0, 1, 2)' * frame(0, 0, 1, 2)]"
  t: "[X[1, 0] - R[0] * X[0, 0], X[2, 0] - R[1] * X[0, 0]]"
  edges(i): "[X[i, p] - X[i, 0] for p in 1..6]"
keep:
  - inv_f2 > 0
  - inv_g2 > 0
  - d > 0
  - det(edges(0)' * edges(1)) > 0  # not mirrored
  - det(edges(0)' * edges(2)) > 0  # not mirrored
returns: [K, depths, R, t]
sample:
  f: uniform(0.7, 2.5)
  g: uniform(0.7, 2.5)
  u: uniform(-0.2, 0.2)
  v: uniform(-0.2, 0.2)
  s: uniform(-0.1, 0.1)
  K: [[f, s, u], [0, g, v], [0, 0, 1]]
  scene: hcat(uniform(-2, 2, 6, 2), uniform(4, 8, 6))
  first: scene / scene[0, 2]
  R: "[rotation(normal(3), uniform(5, 30) * pi / 180) for i in 0..2]"
  t: "[normalize(normal(3)) / scene[0, 2] for i in 0..2]"
  seen(Q, c): "[Q * first[p] + c for p in 0..6]"
  X: "[first, seen(R[0], t[0]), seen(R[1], t[1])]"
  x: "[dehom(X[i] * K') for i in 0..3]"
  depths: X[:, :, 2]
  d0: depths[0, 1..6] / depths[0, 0]
  d1: depths[1]
  d2: depths[2]
  inv_f2: 1 / f^2
  inv_g2: 1 / g^2
  shear: s / g
