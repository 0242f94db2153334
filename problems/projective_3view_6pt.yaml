name: projective_3view_6pt
doc: |
  Projective cameras of three views from six points.

  `x[i]` holds the image points of view `i` as rows, in any unit. The first camera is `[I | 0]`. The
  frame puts the first three points at `(x, 1, 0)` and the fourth at `(x, 1, 1)`, with `x` their
  first images, and `P2` and `P3` give the first point the depth 1. Only roots in which all points
  can be in front of all cameras are returned. The problem is Quan's (1995).

  No four of the first five points may be coplanar, and no two views may share a centre.
describe:
  x: The six image points of each view, one in each row.
  P2: The second camera, where the first is `[I | 0]`.
  P3: The third camera.
inputs:
  x: [3, 6, 2]
unknowns: [z]
let:
  # The first five points are a projective basis of space, and the first three of each image.
  edges(i): hcat(x[i, 1] - x[i, 0], x[i, 2] - x[i, 0])
  barycentric(c): vcat(1 - sum(c), c)
  coordinates(j): barycentric(solve(edges(i), x[i, j] - x[i, 0])) for i in 0..3
  q: coordinates(3)
  u: coordinates(4)
  v: coordinates(5)
  # If the sixth point is (X, W), each view is linear in the products X[i] (W - X[j]), as is an identity.
  terms(a, b, c): vec([[a[i] * b[(i + 1) % 3], -a[(i + 1) % 3] * b[i]] * c[(i + 2) % 3] for i in 0..3])
  N: nullspace(vcat([terms(u[i], q[i], v[i]) for i in 0..3], terms(ones(3), ones(3), ones(3))))
  g: N * [z, 1]  # (i, j) is 01, 10, 12, 21, 20, 02
equations:
  - g[0] * g[2] * g[4] = g[1] * g[3] * g[5]
outputs:
  longer(a, b): where(dot(a, a) > dot(b, b), a, b)
  kernel(A): longer(longer(A[:, 0], A[:, 1]), A[:, 2])
  X: kernel(adj([[0, g[4], -g[1]], [g[3], 0, -g[0]], [g[2], -g[5], 0]]))
  first: "[X[0], X[1], X[1], X[2], X[2], X[0]]"
  second: "[X[1], X[0], X[2], X[1], X[0], X[2]]"
  rest: first - g * dot(g, first) / dot(g, g)
  W: dot(rest, first .* second) / dot(rest, rest)
  # In these frames a camera is [diag(u - d q) | d q], and the sixth point gives d.
  miss: cross(v[i], q[i] .* (W - X)) for i in 0..3
  d: -dot(miss[i], cross(v[i], u[i] .* X)) / dot(miss[i], miss[i]) for i in 0..3
  a: u[i] - d[i] * q[i] for i in 0..3
  depths: vcat(a[i], d[i], 1, dot(a[i], X) + d[i] * W) / a[i, 0] for i in 0..3
  ratio: depths[i] ./ depths[0] for i in 1..3
  local: inv(edges(0)) * hcat(eye(2), -x[0, 0])
  plane(i): hom(x[i, 0..3])' * diag(ratio[i - 1, 0..3]) * vcat([0, 0, 1] - local[0] - local[1], local)
  camera(i): hcat(plane(i), ratio[i - 1, 3] * hom(x[i, 3]) - plane(i) * hom(x[0, 3]))
  P2: camera(1)
  P3: camera(2)
keep:
  - ratio > 0
returns: [P2, P3]
sample:
  points: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..6
  R: rotation(normal(3), uniform(5, 30) * pi/180) for i in 0..2
  t: normalize(normal(3)) for i in 0..2
  f: uniform(0.7, 2.5)
  K: diag(f, f, 1)
  view(i): dehom(K * (R[i] * points[j] + t[i])) for j in 0..6
  x: "[dehom(points * K'), view(0), view(1)]"
  nearness: ones(6) ./ points[:, 2]
  slope: solve(hom(x[0, 0..3]), nearness[0..3])
  last: vcat(slope, nearness[3] - dot(slope, hom(x[0, 3])))
  truth(i): >-
    K * (hcat(R[i] * inv(K), zeros(3)) + outer(t[i], last)) * points[0, 2] / (R[i] * points[0] + t[i])[2]
  P2: truth(0)
  P3: truth(1)
scenes:
  all_rotations:
    R: quaternion(normalize(normal(4))) for i in 0..2
    t: uniform([-1, -1, 6], [1, 1, 8], 3) - R[i] * [0, 0, 6] for i in 0..2
  baseline_1_100:
    R: rotation(normal(3), uniform(0.2, 3) * pi/180) for i in 0..2
    t: 0.06 * normalize(normal(3)) for i in 0..2
  baseline_1_1000:
    R: rotation(normal(3), uniform(0.1, 10) * pi/180) for i in 0..2
    t: 0.006 * normalize(normal(3)) for i in 0..2
  forward:
    R: rotation(normal(3), uniform(1, 3) * pi/180) for i in 0..2
    t: normalize(vcat(0.1 * normal(2), -1)) for i in 0..2
  planar_motion:
    R: rotation([0, 1, 0], uniform(5, 30) * pi/180) for i in 0..2
    t: normalize([normal(), 0, normal()]) for i in 0..2
  relief:
    tilt: 0.4 * normal(2)
    flat: uniform(-1.5, 1.5, 6, 2)
    points: hcat(flat, 6 + flat * tilt + uniform(-0.06, 0.06, 6))
  narrow:
    points: uniform([-0.2, -0.2, 4], [0.2, 0.2, 8], 3) for i in 0..6
  wide:
    points: uniform(4, 8) * hom(uniform(-1.2, 1.2, 2)) for i in 0..6
    R: rotation(normal(3), uniform(2, 10) * pi/180) for i in 0..2
  pixels:
    f: uniform(500, 3000)
