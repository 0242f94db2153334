name: triangulation_3view
doc: |
  The point whose projections are nearest to its images in three views.

  `P` holds three finite cameras of any scale and sign, and the rows of `x` are the image points, in
  their unit. `cost` is the sum of the squared reprojection errors of `X`. The formulation is that
  of Kukelova, Pajdla and Bujnak, "Fast and stable algebraic solution to L2 three-view
  triangulation": it moves the image points least so that the epipolar constraints of the first two
  and of the last two views hold. Each local minimum is triangulated and then given two Gauss-Newton
  steps on `cost`, which bring in the constraint that was left out. Those in front of all cameras
  are returned; take the one of least `cost`.

  The second camera's centre must differ from the other two. There are 27 solutions. The 31 that are
  published hold when matrices of rank three stand in for the two fundamental matrices.
reformulate: false  # its template sizes are compared with those published for this formulation
describe:
  P: The three cameras, each of any scale and sign.
  x: The point's image in each, one in each row.
  X: The world point.
  cost: The sum of its squared reprojection errors.
inputs:
  P: [3, 3, 4]
  x: [3, 2]
unknowns:
  e: [3, 2]  # how far each image point moves
  m: [2]  # Lagrange multipliers
let:
  # Each image has its point at the origin, and all share a unit near the focal length.
  shifted: vcat(P[i, 0..2, 0..3] - outer(x[i], P[i, 2, 0..3]), P[i, 2, 0..3]) for i in 0..3
  scale: sum(norm(shifted[i, 0..2]) / norm(shifted[i, 2]) for i in 0..3) / 4
  M: normalize(diag(1, 1, scale) * shifted[i]) * sign(det(shifted[i])) for i in 0..3
  c: -solve(P[i, :, 0..3], P[i, :, 3]) for i in 0..3
  back: adj(M[i]) for i in 0..3
  F: normalize(back[i + 1]' * skew(c[i + 1] - c[i]) * back[i]) for i in 0..2
  epipolar: hom(e[i + 1])' * F[i] * hom(e[i]) for i in 0..2
  gradient: vec(e) + diff(epipolar, vec(e))' * m
equations:
  - gradient
  - epipolar
outputs:
  off(i, u): M[i, 0..2] - outer(u, M[i, 2])
  fit(J, b): solve(J' * J, J' * b)
  start: >-
    fit(reshape([off(i, e[i]) for i in 0..3], 6, 3), vec([off(i, e[i]) * (c[i] - c[1]) for i in 0..3]))
  seen(Y): M[i] * (Y - (c[i] - c[1])) for i in 0..3
  jacobian(Z): reshape([off(i, dehom(Z[i])) / Z[i, 2] for i in 0..3], 6, 3)
  step(Y): Y - fit(jacobian(seen(Y)), vec(dehom(seen(Y))))
  best: step(step(start))
  X: c[1] + best
  cost: (scale * norm(dehom(seen(best))))^2
  tangent: nullspace(diff(epipolar, vec(e)))
  H: tangent' * diff(gradient, vec(e)) * tangent
keep:
  - seen(best)[:, 2] > 0
  - det(H[0..i, 0..i]) > 0 for i in 1..5
returns: [X, cost]
sample:
  X: uniform([-2, -2, 4], [2, 2, 8], 3)
  R: "[eye(3), rotation(normal(3), uniform(5, 30) * pi/180), rotation(normal(3), uniform(5, 30) * pi/180)]"
  t: "[zeros(3), normalize(normal(3)), normalize(normal(3))]"
  f: uniform(0.7, 2.5)
  P: diag(f, f, 1) * hcat(R[i], t[i]) for i in 0..3
  u: hom(dehom(P[i] * hom(X))) for i in 0..3
  # Noise along the normals of the two constraints leaves X the best point.
  G(i, j): diag(1, 1, f) * skew(t[j] - R[j] * R[i]' * t[i]) * R[j] * R[i]' * diag(1, 1, f)
  noise: 0.002 * normal(2)
  moved: >-
    u + noise[0] * [G(0, 1)' * u[1], G(0, 1) * u[0], zeros(3)]
      + noise[1] * [zeros(3), G(1, 2)' * u[2], G(1, 2) * u[1]]
  x: moved[:, 0..2]
scenes:
  all_rotations:
    R: "[eye(3), quaternion(normalize(normal(4))), quaternion(normalize(normal(4)))]"
    t: "[zeros(3), [1, 0, 7] - R[1] * [0, 0, 6], [0, 1, 7] - R[2] * [0, 0, 6]]"
    noise: 0.0003 * normal(2)
  baseline_1_100:
    R: "[eye(3), rotation(normal(3), uniform(0.2, 3) * pi/180), rotation(normal(3), uniform(0.2, 3) * pi/180)]"
    t: "[zeros(3), 0.06 * normalize(normal(3)), 0.06 * normalize(normal(3))]"
  baseline_1_1000:
    R: "[eye(3), rotation(normal(3), uniform(0.1, 10) * pi/180), rotation(normal(3), uniform(0.1, 10) * pi/180)]"
    t: "[zeros(3), 0.006 * normalize(normal(3)), 0.006 * normalize(normal(3))]"
  forward:
    R: "[eye(3), rotation(normal(3), uniform(0.5, 3) * pi/180), rotation(normal(3), uniform(0.5, 3) * pi/180)]"
    t: "[zeros(3), vcat(0.05 * normal(2), -0.5), vcat(0.05 * normal(2), -1)]"
  planar_motion:
    R: "[eye(3), rotation([0, 1, 0], uniform(-0.5, 0.5)), rotation([0, 1, 0], uniform(-0.5, 0.5))]"
    t: "[zeros(3), normalize([normal(), 0, normal()]), normalize([normal(), 0, normal()])]"
  rectified:
    R: "[eye(3), eye(3), eye(3)]"
    t: "[[0, 0, 0], [0.5, 0, 0], [1, 0, 0]]"
  narrow:
    X: uniform([-0.2, -0.2, 4], [0.2, 0.2, 8], 3)
  wide:
    X: uniform(4, 8) * hom(uniform(-1.2, 1.2, 2))
    R: "[eye(3), rotation(normal(3), uniform(2, 10) * pi/180), rotation(normal(3), uniform(2, 10) * pi/180)]"
  pixels:
    f: uniform(500, 3000)
    noise: 0.5 / f * normal(2)
