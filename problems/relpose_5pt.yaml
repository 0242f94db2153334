name: relpose_5pt
doc: |
  Relative pose of two calibrated cameras from five point pairs.

  The rows of `x1` and `x2` are rays of any length, such as `(x, y, 1)`. A point `X` of the first
  camera is `R X + t` in the second, with `|t| = 1` and `E = skew(t) R`. Only poses with all five
  points in front of both cameras are returned. The formulation is Nister's (PAMI 2004).

  The points may be coplanar. `t` is undetermined under a pure rotation, and the pose when the points
  are collinear or one is repeated. Motion along the normal of a plane of points is a double root.
reformulate: false  # its template sizes are compared with those published for this formulation
describe:
  x1: Rays of the first camera, one in each row, of any length.
  x2: Rays of the second camera, one in each row, of any length.
  E: The essential matrix, `skew(t) R`.
  R: The rotation from the first camera's frame to the second's.
  t: The first camera's centre in the second's frame, scaled to unit length.
inputs:
  x1: [5, 3]
  x2: [5, 3]
unknowns: [x, y, z]
let:
  N: nullspace([kron(x2[i], x1[i]) for i in 0..5])
  G: reshape(N * [x, y, z, 1], 3, 3)
equations:
  - det(G)
  - (G*G' - trace(G*G')/2 * eye(3)) * G
outputs:
  P: essential_pose(G, x1, x2)
  R: P[:, 0..3]
  t: P[:, 3]
  E: skew(t) * R
keep:
  - depth_signs(P, x1, x2) > -1e-12  # a point on the baseline has no depth, up to rounding
returns: [E, R, t]
sample:
  X: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..5
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  baseline: 1
  E: skew(t) * R
  x1: hom(dehom(X))
  x2: hom(dehom(R*X[i] + baseline*t)) for i in 0..5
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
  plane:
    slope: 0.4 * normal(2)
    flat: uniform(-1.5, 1.5, 5, 2)
    X: hcat(flat, 6 + flat * slope)
  wall_ahead:
    R: eye(3)
    t: "[0, 0, -1]"
    X: hcat(uniform(-2, 2, 5, 2), 5 + zeros(5))
  relief:
    slope: 0.4 * normal(2)
    flat: uniform(-1.5, 1.5, 5, 2)
    X: hcat(flat, 6 + flat * slope + uniform(-0.06, 0.06, 5))
  narrow:
    X: uniform([-0.2, -0.2, 4], [0.2, 0.2, 8], 3) for i in 0..5
    shift: uniform([-0.1, -0.1, 5], [0.1, 0.1, 7], 3) - R * [0, 0, 6]
    t: normalize(shift)
    baseline: norm(shift)
  wide:
    X: uniform(4, 8) * hom(uniform(-1.2, 1.2, 2)) for i in 0..5
    R: rotation(normal(3), uniform(2, 10) * pi/180)
estimate:
  data: [x1, x2]
  model: {R: rotation, t: direction(3)}
  let:
    E: skew(t) * R
    u1: hom(dehom(x1))
    u2: hom(dehom(x2))
  # Sampson's error of the normalised image points.
  residual: dot(u2, E*u1) / norm([(E*u1)[0..2], (E'*u2)[0..2]])
  keep: depth_signs(hcat(R, t), [x1], [x2]) > 0
