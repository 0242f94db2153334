name: abspose_optimal_pnp
doc: |
  Least-squares pose of a calibrated camera from up to sixteen points.

  The rows of `x` are rays of any length, and those of `X` the world points. A world point is
  `R X + t` in the camera, and `cost` is the sum of the points' squared distances from their rays,
  each times its entry of `weights`. Give unused rows the weight zero. The local minima with the
  points in front of the camera on average are returned; take the one of least `cost`. The
  formulation is that of Hesch and Roumeliotis (ICCV 2011), which minimises `(1 + |s|^2)^2 cost`
  over the Cayley vector `s`. Here `s` starts from a rough alignment, so half turns are no
  exception, and the pose differs from the minimum of `cost` only by the square of the noise.

  The points may be coplanar, but not collinear. Unused rows must be finite, and a negative weight
  gives no solution.
reformulate: false  # its template sizes are compared with those published for this formulation
describe:
  x: Rays of the camera, one in each row, of any length.
  X: The world points, one in each row.
  weights: The weight of each point; zero leaves it out.
  R: The rotation from the world to the camera.
  t: The world's origin in the camera's frame.
  cost: The weighted sum of the points' squared distances from their rays.
inputs:
  x: [16, 3]
  X: [16, 3]
  weights: [16]
unknowns:
  s: [3]
let:
  n: 16  # for more points, change this and the inputs' shapes
  w: weights / sum(weights)
  ray: where(w[i] > 0, normalize(x[i]), zeros(3)) for i in 0..n
  centre: X' * w
  D: X[i] - centre for i in 0..n
  size: sqrt(dot(w, (D .* D) * ones(3)))
  # The world directions in which the rays move right and down. A little of two fixed directions keeps
  # them apart where the rays all lie in one plane.
  trend: ray[:, 0..2]' * diag(w) * D
  eased: trend + 1e-3 * norm(trend) * [[0.53, -0.31, 0.79], [-0.67, 0.71, 0.23]]
  right: normalize(eased[0])
  ahead: normalize(cross(right, normalize(cross(cross(right, eased[1]), right))))
  rough: "[right, cross(ahead, right), ahead]"
  Y: hom(D * rough' / size)
  # The cost is a quadratic form in (vec(Q), shift), and the best shift is linear in Q.
  off: vec(w[i] * (eye(3) - outer(ray[i], ray[i]))) for i in 0..n
  moments: off' * [kron(Y[i], Y[i]) for i in 0..n]
  form(i, j, a, b): moments[3*i + j, 4*a + b]
  QQ: reshape([form(i, j, a, b) for i in 0..3 for a in 0..3 for j in 0..3 for b in 0..3], 9, 9)
  tQ: reshape([form(i, j, 3, b) for i in 0..3 for j in 0..3 for b in 0..3], 3, 9)
  shift: -solve(reshape(moments[:, 15], 3, 3), tQ)
  q: vec(cayley(s))
  gradient: diff(q, s)' * ((QQ + tQ' * shift) * q)
equations:
  - gradient
outputs:
  Q: cayley(s) / (1 + dot(s, s))
  Z: Y * hcat(Q, shift * vec(Q))'
  R: Q * rough
  t: size * (shift * vec(Q)) - R*centre
  cost: size^2 * dot(weights, [norm(cross(ray[i], Z[i]))^2 for i in 0..n])
  H: diff(gradient, s)
keep:
  - weights >= 0
  - dot(w, (ray .* Z) * ones(3)) > 0
  - "[H[0, 0], det(H[0..2, 0..2]), det(H)] > 0"
returns: [R, t, cost]
sample:
  points: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..n
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  X: points
  x: hom(dehom(R*X[i] + t)) for i in 0..n
  weights: uniform(0.5, 2, n)
scenes:
  all_rotations:
    R: quaternion(normalize(normal(4)))
    X: R' * (points[i] - t) for i in 0..n
  plane:
    slope: 0.4 * normal(2)
    flat: uniform(-1.5, 1.5, n, 2)
    points: hcat(flat, 6 + flat * slope)
    R: quaternion(normalize(normal(4)))
    X: R' * (points[i] - t) for i in 0..n
  relief:
    slope: 0.4 * normal(2)
    flat: uniform(-1.5, 1.5, n, 2)
    points: hcat(flat, 6 + flat * slope + uniform(-0.06, 0.06, n))
    R: quaternion(normalize(normal(4)))
    X: R' * (points[i] - t) for i in 0..n
  narrow:
    points: uniform([-0.2, -0.2, 4], [0.2, 0.2, 8], 3) for i in 0..n
    X: R' * (points[i] - t) for i in 0..n
  wide:
    points: uniform(4, 8) * hom(uniform(-1.2, 1.2, 2)) for i in 0..n
    X: R' * (points[i] - t) for i in 0..n
  utm:
    R: quaternion(normalize(normal(4)))
    t: -R * ([500000, 5400000, 300] + 100 * normal(3))
    X: R' * (points[i] - t) for i in 0..n
  four_points:
    weights: vcat(uniform(0.5, 2, 4), zeros(n - 4))
  rays_in_a_plane:
    points: "[uniform(-2, 2), 0, uniform(4, 8)] for i in 0..n"
    R: quaternion(normalize(normal(4)))
    X: R' * (points[i] - t) for i in 0..n
