# Written by: minsolve relaxations 11000 --views 2 --variant volumes --name relpose_5pt_depth --emit DIR
name: relpose_5pt_depth
doc: |
  Relative pose of 2 calibrated views from 5 points, by depths.

  `x[i]` holds the points of view `i`, with the known intrinsics normalised away:
  `K = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]`. Distances between points are the same in all views.
  All equations are kept, and equal signed volumes rule out mirror images.

  Only physical roots are returned, at the scale where the first depth is 1.
  A point `X` of the first camera's frame is `R X + t` in the second's.

  The depths are undetermined when two views share their centre, and a pose when the points
  of its triangle are collinear. Coplanar points make the distance equations singular, though
  the geometry need not be, so roots near such a scene lose digits or are missed.
describe:
  x: The image points of each view, with the known intrinsics normalised away.
  K: The calibration matrix, which all views share.
  depths: The depth of each point in each view, where the very first is 1.
  R: The rotation from the first camera's frame to that of the second.
  t: The first camera's centre in the frame of the second, in the unit of the depths.
backend: action-matrix
inputs:
  x: [2, 5, 2]
unknowns:
  d0: [4]  # depths in view 0 over that of point 0
  d1: [5]  # depths in view 1
let:
  d: "[vcat([1], d0), d1]"
  ray(m): "[m[0], m[1], 1]"
  P: "[[d[i, p] * ray(x[i, p]) for p in 0..5] for i in 0..2]"
  length2(e): e[0]^2 + e[1]^2 + e[2]^2
  distance2(i, p, q): length2(P[i, p] - P[i, q])
  # The edges from one corner of the tetrahedron that leaves out point k.
  sides(i, k): "[P[i, (k + p) % 5] - P[i, (k + 1) % 5] for p in 2..5]"
equations:
  - distance2(0, 0, 1) = distance2(1, 0, 1)  # 2:12
  - distance2(0, 0, 2) = distance2(1, 0, 2)  # 2:13
  - distance2(0, 0, 3) = distance2(1, 0, 3)  # 2:14
  - distance2(0, 0, 4) = distance2(1, 0, 4)  # 2:15
  - distance2(0, 1, 2) = distance2(1, 1, 2)  # 2:23
  - distance2(0, 1, 3) = distance2(1, 1, 3)  # 2:24
  - distance2(0, 1, 4) = distance2(1, 1, 4)  # 2:25
  - distance2(0, 2, 3) = distance2(1, 2, 3)  # 2:34
  - distance2(0, 2, 4) = distance2(1, 2, 4)  # 2:35
  - distance2(0, 3, 4) = distance2(1, 3, 4)  # 2:45
  - det(sides(0, k)) = det(sides(1, k)) for k in 0..5
  # Both sides are the volume times the rotation. These hold at all 20 solutions and
  # change no count, but they make the elimination template ten times smaller.
  - adj(sides(0, k)) * sides(1, k) = (adj(sides(1, k)) * sides(0, k))' for k in 0..5
nonzero: [d0, d1]
outputs:
  K: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
  depths: d
  X: "[[P[i, p] for p in 0..5] for i in 0..2]"
  # Each pose aligns a triangle whose sides are all kept.
  axes(a, n): "[a, cross(n, a), n]"
  span(a, b): axes(normalize(a), normalize(cross(a, b)))
  frame(i, a, b, c): span(X[i, b] - X[i, a], X[i, c] - X[i, a])
  R: frame(1, 0, 1, 2)' * frame(0, 0, 1, 2)
  t: X[1, 0] - R * X[0, 0]
  edges(i): "[X[i, p] - X[i, 0] for p in 1..5]"
keep:
  - d > 0
returns: [K, depths, R, t]
sample:
  K: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
  scene: hcat(uniform(-2, 2, 5, 2), uniform(4, 8, 5))
  first: scene / scene[0, 2]
  R: rotation(normal(3), uniform(5, 30) * pi / 180)
  t: normalize(normal(3)) / scene[0, 2]
  seen(Q, c): "[Q * first[p] + c for p in 0..5]"
  X: "[first, seen(R, t)]"
  x: "[dehom(X[i] * K') for i in 0..2]"
  depths: X[:, :, 2]
  d0: depths[0, 1..5] / depths[0, 0]
  d1: depths[1]
scenes:
  all_rotations:
    R: quaternion(normalize(normal(4)))
    t: (uniform([-1, -1, 6], [1, 1, 8], 3) - R * [0, 0, 6]) / scene[0, 2]
  baseline_1_100:
    R: rotation(normal(3), uniform(0.2, 3) * pi / 180)
    t: 0.06 * normalize(normal(3)) / scene[0, 2]
  baseline_1_1000:
    R: rotation(normal(3), uniform(0.1, 10) * pi / 180)
    t: 0.006 * normalize(normal(3)) / scene[0, 2]
  narrow:
    scene: hcat(uniform(-0.2, 0.2, 5, 2), uniform(4, 8, 5))
    t: (uniform([-0.1, -0.1, 6], [0.1, 0.1, 8], 3) - R * [0, 0, 6]) / scene[0, 2]
  wide:
    scene: uniform(4, 8) * hom(uniform(-1.2, 1.2, 2)) for p in 0..5
    R: rotation(normal(3), uniform(2, 10) * pi / 180)
  forward:
    R: rotation(normal(3), uniform(0.5, 3) * pi / 180)
    t: normalize(vcat(0.1 * normal(2), -1)) / scene[0, 2]
  planar_motion:
    R: rotation([0, 1, 0], uniform(5, 30) * pi / 180)
    t: normalize([normal(), 0, normal()]) / scene[0, 2]
  plane:
    flat: uniform(-1.5, 1.5, 5, 2)
    scene: hcat(flat, 6 + flat * uniform(-0.6, 0.6, 2))
  relief:
    flat: uniform(-1.5, 1.5, 5, 2)
    scene: hcat(flat, 6 + flat * uniform(-0.6, 0.6, 2) + uniform(-0.06, 0.06, 5))
