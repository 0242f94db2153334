name: kruppa_3view
doc: |
  All five intrinsics of a camera from the fundamental matrices of three of its views.

  `F12` has any scale, and `(x2, 1)' F12 (x1, 1) = 0` for image points in any unit; likewise the
  others. `K` is in that unit. Each pair gives two of Kruppa's equations (Faugeras, Luong and
  Maybank, ECCV 1992). Five are solved, and `cost` is what the sixth leaves:
  `((a^2 - b^2) / (a^2 + b^2))^2` for the singular values of `K' F23 K`. Roots with a real `K` are
  returned; take the one of least `cost`.

  `K` is undetermined unless the rotations have different axes, so planar motion will not do. Kruppa's
  equations also fail when all optical axes meet at a point equally far from the cameras.
describe:
  F12: The fundamental matrix from the first view to the second, of any scale.
  F13: That from the first to the third.
  F23: That from the second to the third.
  K: The calibration matrix, in the unit of the image points.
  cost: What the sixth equation leaves; the true root has the least.
inputs:
  F12: [3, 3]
  F13: [3, 3]
  F23: [3, 3]
unknowns:
  w: [5]  # the upper triangle of C C', where C is K in units of scale
let:
  # A unit of the image near the focal length balances the fundamental matrices.
  balance(F): norm(F[0..2, 0..2]) / norm([F[2, 0..2], F[0..2, 2]])
  scale: 2 / (balance(F12) + balance(F13) + balance(F23))
  G: normalize(diag(scale, scale, 1) * F * diag(scale, scale, 1)) for F in [F12, F13, F23]
  longer(u, v): where(dot(u, u) > dot(v, v), u, v)
  lines(A): nullspace(longer(longer(A[0], A[1]), A[2]))
  U: lines(adj(G[i])) for i in 0..3  # the lines through the second epipole
  W: "[w[0..3], [w[1], w[3], w[4]], [w[2], w[4], 1]]"
  # Those that touch the image of the absolute conic match in the two views: M is a multiple of I.
  M: (U[i]'*G[i]) * W * (U[i]'*G[i])' * (U[i]' * W * U[i]) for i in 0..3
equations:
  - M[i, 0, 0] = M[i, 1, 1] for i in 0..3
  - "[M[i, 0, 1], M[i, 1, 0]] for i in 0..2"
outputs:
  fy: sqrt(w[3] - w[4]^2)
  shear: (w[1] - w[2]*w[4]) / fy
  C: "[[sqrt(w[0] - w[2]^2 - shear^2), shear, w[2]], [0, fy, w[4]], [0, 0, 1]]"
  K: diag(scale, scale, 1) * C
  cost: abs(4 * M[2, 0, 1] * M[2, 1, 0]) / trace(M[2])^2
keep:
  - "[C[0, 0], C[1, 1]] > 1e-4"  # nearer to zero, rounding decides the focal lengths
returns: [K, cost]
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180) for i in 0..2
  t: normalize(normal(3)) for i in 0..2
  f: uniform(0.7, 2.5)
  K: "[[f, 0.01 * normal(), 0.1 * normal()], [0, f * uniform(0.9, 1.1), 0.1 * normal()], [0, 0, 1]]"
  fundamental(Q, s): inv(K)' * skew(s) * Q * inv(K)
  F12: fundamental(R[0], t[0])
  F13: fundamental(R[1], t[1])
  F23: fundamental(R[1] * R[0]', t[1] - R[1] * R[0]' * t[0])
scenes:
  all_rotations:
    R: quaternion(normalize(normal(4))) for i in 0..2
  small_turns:
    R: rotation(normal(3), uniform(0.5, 3) * pi/180) for i in 0..2
  forward:
    R: rotation(normal(3), uniform(1, 3) * pi/180) for i in 0..2
    t: normalize(vcat(0.1 * normal(2), -1)) for i in 0..2
  axes_meet:
    t: "[0, 0, 6] - R[i] * [0, 0, uniform(5, 7)] for i in 0..2"
  axes_meet_no_skew:
    t: "[0, 0, 6] - R[i] * [0, 0, uniform(5, 7)] for i in 0..2"
    K: "[[f, 0, 0.02 * normal()], [0, f * uniform(0.99, 1.01), 0.02 * normal()], [0, 0, 1]]"
  pixels:
    f: uniform(500, 3000)
    K: "[[f, 0.01 * f * normal(), 0.6 * f], [0, f * uniform(0.9, 1.1), 0.4 * f], [0, 0, 1]]"
