name: relpose_one_radial_6pt
doc: |
  Relative pose of two calibrated cameras and the second's radial distortion, from six point pairs.

  The rows of `x1` are rays of any length. Those of `x2` are image points relative to the principal
  point and divided by the focal length; the ray of such a point is `(x, 1 + k |x|^2)`. A point `X`
  of the first camera is `R X + t` in the second, with `|t| = 1`. Only roots with `|k| |x|^2 < 1`
  and all six points in front of both cameras are returned. The formulation is the one that
  Martyushev, Vrablikova and Pajdla use (CVPR 2022).

  Coplanar points are beyond this formulation. `k` is undetermined when the second camera's optical
  axis passes through the first camera.
reformulate: false  # its template sizes are compared with those published for this formulation
describe:
  x1: Rays of the first camera, one in each row, of any length.
  x2: Distorted points of the second image, normalised by its focal length and principal point.
  k: The second camera's distortion, in the division model.
  R: The rotation from the first camera's frame to the second's.
  t: The first camera's centre in the second's frame, scaled to unit length.
inputs:
  x1: [6, 3]
  x2: [6, 2]
unknowns: [x, y, lambda]
let:
  # The turn is arbitrary. It keeps motion along an axis away from the edge of the chart.
  turn: cayley([0.31, 0.73, 0.19])
  a: turn * normalize(x1[i]) for i in 0..6
  square: dot(x2, x2) / 6
  r: dot(x2[i], x2[i]) / square for i in 0..6
  # The epipolar equations give the rest of G from its last row.
  A: kron(x2[i], a[i]) for i in 0..6
  B: kron([1, r[i]], a[i]) for i in 0..6
  G: reshape(vcat(-solve(A, B) * kron([1, lambda], [x, y, 1]), x, y, 1), 3, 3)
equations:
  - det(G)
  - (G*G' - trace(G*G')/2 * eye(3)) * G
outputs:
  k: lambda / square
  rays: hcat(x2, 1 + lambda * r)
  P: essential_pose(G * turn, x1, rays)
  R: P[:, 0..3]
  t: P[:, 3]
keep:
  - abs(lambda) * max(r) < 1
  - depth_signs(P, x1, rays) > -1e-12
returns: [k, R, t]
sample:
  X: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..6
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  baseline: 1
  k: uniform(-0.5, -0.05)
  distort(u): 2*u / (1 + sqrt(1 - 4*k*dot(u, u)))
  x1: hom(dehom(X))
  x2: distort(dehom(R*X[i] + baseline*t)) for i in 0..6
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
