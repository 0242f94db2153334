name: relpose_shared_focal_6pt
doc: |
  Relative pose and the focal length that two cameras share, from six point pairs.

  The rows of `x1` and `x2` are image points relative to the principal point, in any unit; `f` is in
  the same unit. A point `X` of the first camera is `R X + t` in the second, with `|t| = 1`. Only poses
  with all six points in front of both cameras are returned. The formulation is that of Stewenius,
  Nister, Kahl and Schaffalitzky (CVPR 2005).

  `f` is undetermined when the optical axes are parallel, as without a rotation, or meet at a point
  equally far from both cameras, as on a turntable. Coplanar points and a pure rotation determine nothing.
reformulate: false  # its template sizes are compared with those published for this formulation
describe:
  x1: Points of the first image relative to its principal point, one in each row.
  x2: Points of the second image relative to its principal point, one in each row.
  f: The focal length, in the unit of the image points.
  R: The rotation from the first camera's frame to the second's.
  t: The first camera's centre in the second's frame, scaled to unit length.
inputs:
  x1: [6, 2]
  x2: [6, 2]
unknowns: [x, y, w]
let:
  scale: norm([x1, x2]) / 2
  N: nullspace([kron(hom(x2[i] / scale), hom(x1[i] / scale)) for i in 0..6])
  # In this basis F[2, 2] is a multiple of y, which halves the template.
  T: nullspace([N[8]])
  F: reshape(N * (T * [x, 1] + y * normalize(N[8])), 3, 3)
  Q: diag(1, 1, w)  # w is (scale / f)^2
  M: F*Q*F'*Q
equations:
  - det(F)
  - (M - trace(M)/2 * eye(3)) * F
outputs:
  f: scale / sqrt(w)
  K: diag(1, 1, sqrt(w))
  rays(points): hcat(points / f, ones(6))
  P: essential_pose(K*F*K, rays(x1), rays(x2))
  R: P[:, 0..3]
  t: P[:, 3]
keep:
  - w > 1e-12  # nearer to zero, rounding decides the focal length
  - depth_signs(P, rays(x1), rays(x2)) > -1e-12
returns: [f, R, t]
sample:
  X: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..6
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  baseline: 1
  f: uniform(0.7, 2.5)
  x1: f * dehom(X)
  x2: f * dehom(R*X[i] + baseline*t) for i in 0..6
scenes:
  all_rotations:
    R: quaternion(normalize(normal(4)))
    shift: uniform([-1, -1, 6], [1, 1, 8], 3) - R * [0, 0, 6]
    t: normalize(shift)
    baseline: norm(shift)
  baseline_1_100:
    R: rotation(normal(3), uniform(0.2, 3) * pi/180)
    baseline: 0.06
  baseline_1_1000:
    R: rotation(normal(3), uniform(0.1, 10) * pi/180)
    baseline: 0.006
  forward:
    R: rotation(normal(3), uniform(0.5, 3) * pi/180)
    t: normalize(vcat(0.1 * normal(2), -1))
  planar_motion:
    R: rotation([0, 1, 0], uniform(5, 30) * pi/180)
    t: normalize([normal(), 0, normal()])
  relief:
    slope: 0.4 * normal(2)
    flat: uniform(-1.5, 1.5, 6, 2)
    X: hcat(flat, 6 + flat * slope + uniform(-0.06, 0.06, 6))
  narrow:
    X: uniform([-0.2, -0.2, 4], [0.2, 0.2, 8], 3) for i in 0..6
    shift: uniform([-0.1, -0.1, 5], [0.1, 0.1, 7], 3) - R * [0, 0, 6]
    t: normalize(shift)
    baseline: norm(shift)
  wide:
    X: uniform(4, 8) * hom(uniform(-1.2, 1.2, 2)) for i in 0..6
    R: rotation(normal(3), uniform(2, 10) * pi/180)
  pixels:
    f: uniform(500, 3000)
estimate:
  data: [x1, x2]
  model: {f: [], R: rotation, t: direction(3)}
  let:
    F: diag(1, 1, f) * skew(t) * R * diag(1, 1, f)
  # Sampson's error, in the unit of the points.
  residual: dot(hom(x2), F*hom(x1)) / norm([(F*hom(x1))[0..2], (F'*hom(x2))[0..2]])
  keep:
    - f > 0
    - depth_signs(hcat(R, t), [vcat(x1, f)], [vcat(x2, f)]) > 0
