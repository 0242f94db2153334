name: kruppa_2view
doc: |
  A camera's focal lengths, across and down, from the fundamental matrix of two of its views.

  `F` has any scale, and `(x2, 1)' F (x1, 1) = 0` for image points relative to the principal point,
  in any unit. `K` is `diag(fx, fy, 1)` in that unit. The equations are Kruppa's, as Faugeras, Luong
  and Maybank use them (ECCV 1992).

  The focal lengths are undetermined without a rotation, or when the camera turns about one axis of
  its image and moves across that axis. For all five intrinsics, see `kruppa_3view`.
describe:
  F: The fundamental matrix of points relative to the principal point, of any scale.
  K: The matrix `diag(fx, fy, 1)`, in the unit of the image points.
inputs:
  F: [3, 3]
unknowns: [a, b]  # the squares of fx and fy, over that of scale
let:
  scale: norm([F[2, 0..2], F[0..2, 2]]) / norm(F[0..2, 0..2])  # near the focal length
  G: normalize(diag(scale, scale, 1) * F * diag(scale, scale, 1))
  longer(u, v): where(dot(u, u) > dot(v, v), u, v)
  U: nullspace(longer(longer(adj(G)[0], adj(G)[1]), adj(G)[2]))  # the lines through the second epipole
  W: diag(a, b, 1)
  # Those that touch the image of the absolute conic match in the two views: M is a multiple of I.
  M: (U'*G) * W * (U'*G)' * (U' * W * U)
equations:
  - "[M[0, 0] - M[1, 1], M[0, 1], M[1, 0]]"
outputs:
  K: diag(scale * sqrt(a), scale * sqrt(b), 1)
keep:
  - "[a, b] > 1e-9"  # nearer to zero, rounding decides the focal lengths
returns: [K]
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  f: uniform(0.7, 2.5)
  K: diag(f, f * uniform(0.9, 1.1), 1)
  F: inv(K)' * skew(t) * R * inv(K)
scenes:
  all_rotations:
    R: quaternion(normalize(normal(4)))
  small_turn:
    R: rotation(normal(3), uniform(0.5, 3) * pi/180)
  forward:
    R: rotation(normal(3), uniform(0.5, 3) * pi/180)
    t: normalize(vcat(0.1 * normal(2), -1))
  narrow:
    f: uniform(20, 25)
  pixels:
    f: uniform(500, 3000)
