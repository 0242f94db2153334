name: upgrade_modulus
doc: |
  Plane at infinity and intrinsics of three projective views by one camera.

  The cameras are `[I | 0]`, `P2` and `P3`, of any scale and sign. `plane` has the last entry 1;
  with `p` its first three, multiplying the cameras by `[[K, 0], [-p' K, 1]]` makes them metric.
  Between any two views the plane's homography has eigenvalues of equal modulus (the modulus
  constraint), and a cubic removes the false roots of these three quartics. `K` is then a linear
  fit, and `cost` the sum of the squares in `Q Q' - I` for the two rotations `Q` that it implies.
  Roots with a real `K` are returned; take the one of least `cost`.

  `K` is undetermined unless the two rotations have different axes, so planar motion will not do.
describe:
  P2: The second camera, of any scale and sign, where the first is `[I | 0]`.
  P3: The third camera.
  plane: The plane at infinity, with its last entry 1.
  K: The calibration matrix.
  cost: How far the implied rotations are from orthogonal; the true root has the least.
inputs:
  P2: [3, 4]
  P3: [3, 4]
unknowns:
  z: [3]
let:
  # A unit of the image near the focal length balances the fundamental matrices.
  fundamental(P): skew(P[:, 3]) * P[:, 0..3]
  balance(F): norm(F[0..2, 0..2]) / norm([F[2, 0..2], F[0..2, 2]])
  scale: 1.4 / (balance(fundamental(P2)) + balance(fundamental(P3)))
  given: diag(1, 1, scale) * P * diag(1, 1, 1 / scale, 1) for P in [P2, P3]
  even: given[i] * norm(given[i, :, 3]) / norm(fundamental(given[i])) * 1.4 for i in 0..2
  # Planes are measured from the one that leaves the least of both cameras.
  e: vec(even[:, :, 3])
  origin: reshape(even[:, :, 0..3], 6, 3)' * e / dot(e, e)
  cameras: >-
    vcat(hcat(eye(3), zeros(3)),
         [hcat(even[i, :, 0..3] - outer(even[i, :, 3], origin), even[i, :, 3] / norm(e)) for i in 0..2])
  # The coefficients of det(H[i] + s H[j]), for the plane's homographies H, are linear in the plane.
  minor(a, b, c): det([hom(z), a, b, c])
  mixed(A, B): minor(B[0], A[1], A[2]) + minor(A[0], B[1], A[2]) + minor(A[0], A[1], B[2])
  c(i, j): mixed(cameras[i], cameras[j])
  d: minor(cameras[i, 0], cameras[i, 1], cameras[i, 2]) for i in 0..3
equations:
  - c(i, j)^3 * d[j] = c(j, i)^3 * d[i] for i in 0..3 for j in i + 1..3
  - c(0, 1) * c(1, 2) * c(2, 0) = c(1, 0) * c(2, 1) * c(0, 2)
outputs:
  H: (cameras[i, :, 0..3] - outer(cameras[i, :, 3], z)) * c(0, i) / c(i, 0) for i in 1..3
  unit(i, j): outer(eye(3)[i], eye(3)[j]) + outer(eye(3)[j], eye(3)[i])
  basis: "[unit(0, 0), unit(0, 1), unit(0, 2), unit(1, 1), unit(1, 2), unit(2, 2)]"
  A: vec([H[i] * B * H[i]' - B for i in 0..2]) for B in basis
  w: -solve(A[0..5] * A[0..5]', A[0..5] * A[5]) / 2  # C C' in that basis
  fy: sqrt(2*w[3] - w[4]^2)
  shear: (w[1] - w[2]*w[4]) / fy
  C: "[[sqrt(2*w[0] - w[2]^2 - shear^2), shear, w[2]], [0, fy, w[4]], [0, 0, 1]]"
  K: diag(scale, scale, 1) * C
  plane: hom((origin + z / norm(e)) .* [1, 1, scale])
  Q: inv(C) * H[i] * C for i in 0..2
  cost: norm([Q[i] * Q[i]' - eye(3) for i in 0..2])^2
returns: [plane, K, cost]
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180) for i in 0..2
  t: normalize(normal(3)) for i in 0..2
  f: uniform(0.7, 2.5)
  K: "[[f, 0.01 * normal(), 0.1 * normal()], [0, f * uniform(0.9, 1.1), 0.1 * normal()], [0, 0, 1]]"
  plane: hom(normal(3))
  camera(i): uniform(0.5, 2) * K * (hcat(R[i] * inv(K), zeros(3)) + outer(t[i], plane))
  P2: camera(0)
  P3: camera(1)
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
  pixels:
    f: uniform(500, 3000)
    K: "[[f, 0.01 * f * normal(), 0.6 * f], [0, f * uniform(0.9, 1.1), 0.4 * f], [0, 0, 1]]"
  baseline_1_100:
    R: rotation(normal(3), uniform(0.5, 3) * pi/180) for i in 0..2
    t: 0.06 * normalize(normal(3)) for i in 0..2
