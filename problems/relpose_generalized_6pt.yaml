name: relpose_generalized_6pt
doc: |
  Relative pose of two generalised cameras, such as multi-camera rigs, from six ray pairs.

  Ray `i` of the first camera starts at `p1[i]` and has the direction `x1[i]`, of any length;
  likewise in the second. A point `X` of the first camera is `R X + t` in the second, with `t` in
  the unit of the origins. Only poses with all six points ahead on both rays are returned. The
  formulation is that of Stewenius, Nister, Oskarsson and Astrom (OMNIVIS 2005).

  Rays may share origins, as in a stereo or surround rig. The length of `t` is undetermined when each
  frame's rays all share one origin, or when the rig does not turn and each point stays in its camera.
reformulate: false  # its template sizes are compared with those published for this formulation
describe:
  p1: The origin of each ray in the first frame.
  x1: Its direction, of any length.
  p2: The origin of each ray in the second frame.
  x2: Its direction, of any length.
  R: The rotation from the first frame to the second.
  t: The first frame's origin in the second, in the unit of the rays' origins.
inputs:
  p1: [6, 3]
  x1: [6, 3]
  p2: [6, 3]
  x2: [6, 3]
unknowns:
  s: [3]
let:
  u1: normalize(x1[i]) for i in 0..6
  u2: normalize(x2[i]) for i in 0..6
  # Frames made from the rays leave a small rotation, so a half turn is no exception. The tilt parts
  # the false roots that look backwards, which would otherwise crowd at infinity.
  mean(u): normalize(u' * ones(6))
  side: u1 * (u1[0] - mean(u1) * dot(u1[0], mean(u1)))
  axes(y, z): "[cross(y, z), y, z]"
  frame(u): axes(normalize(cross(mean(u), u' * side)), mean(u))
  T1: cayley([0, 0.25, 0]) / 1.0625 * frame(u1)
  T2: frame(u2)
  size: norm([[p1[i] - p1[0], p2[i] - p2[0]] for i in 1..6]) / 3
  a: u1 * T1'
  b: u2 * T2'
  p: T1 * (p1[i] - p1[0]) / size for i in 0..6
  q: T2 * (p2[i] - p2[0]) / size for i in 0..6
  C: cayley(s)
  # With the translation written in the two depths of point m, that rays i meet is linear in them.
  meet(m, i): >-
    [dot(C, outer(b[i], cross(p[i] - p[m], a[i])) + outer(cross(q[i] - q[m], b[i]), a[i])),
     dot(C, outer(b[i], cross(a[m], a[i]))),
     dot(C, outer(cross(b[m], b[i]), a[i]))]
equations:
  - minors([meet(m, i) for i in m + 1..6]', 3) for m in 0..3
outputs:
  Q: C / (1 + dot(s, s))
  ray: a * Q'
  gap: p * Q' - q
  N: cross(ray[i], b[i]) for i in 0..6
  shift: -solve(N' * N, N' * ((N .* gap) * ones(3)))
  R: T2' * Q * T1
  t: size * T2' * shift + p2[0] - R*p1[0]
keep:
  # Rays that share an origin also meet there, at a depth that is zero up to rounding.
  - depth_signs(hcat(eye(3), gap[i] + shift), [ray[i]], [b[i]]) > 1e-13 for i in 0..6
returns: [R, t]
sample:
  X: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..6
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  p1: 0.5 * normal(6, 3)
  p2: 0.5 * normal(6, 3)
  x1: X - p1
  x2: R*X[i] + t - p2[i] for i in 0..6
scenes:
  all_rotations:
    R: quaternion(normalize(normal(4)))
    t: uniform([-1, -1, 6], [1, 1, 8], 3) - R * [0, 0, 6]
  baseline_1_100:
    R: rotation(normal(3), uniform(0.2, 3) * pi/180)
    t: 0.06 * normalize(normal(3))
  baseline_1_1000:
    R: rotation(normal(3), uniform(0.1, 10) * pi/180)
    t: 0.006 * normalize(normal(3))
  planar_motion:
    R: rotation([0, 1, 0], uniform(5, 30) * pi/180)
    t: normalize([normal(), 0, normal()])
  plane:
    slope: 0.4 * normal(2)
    flat: uniform(-1.5, 1.5, 6, 2)
    X: hcat(flat, 6 + flat * slope)
  narrow:
    X: uniform([-0.2, -0.2, 4], [0.2, 0.2, 8], 3) for i in 0..6
  wide:
    X: uniform(4, 8) * hom(uniform(-1.2, 1.2, 2)) for i in 0..6
  stereo:
    p1: outer([0, 1, 1, 0, 1, 0], [0.5, 0, 0])
    p2: p1
  stereo_video:
    R: rotation(normal(3), uniform(0.5, 3) * pi/180)
    t: 0.1 * normalize(normal(3))
    p1: outer([0, 1, 1, 0, 1, 0], [0.5, 0, 0])
    p2: p1
  surround:
    mounts: "[[0, 0.2, 2], [1, -0.3, 0.5], [0, 0, -2], [-1, -0.3, 0.5], [0, 0.2, 2], [1, -0.3, 0.5]]"
    X: mounts[i] + uniform(4, 8) * normalize(normalize(mounts[i]) + 0.4 * normal(3)) for i in 0..6
    p1: mounts
    p2: mounts
estimate:
  data: [p1, x1, p2, x2]
  model: {R: rotation, t: [3]}
  let:
    first: R * normalize(x1)
    second: normalize(x2)
    baseline: R*p1 + t - p2
  # Sampson's error of the unit rays, in radians.
  residual: dot(second, cross(baseline, first)) / norm([cross(baseline, first), cross(baseline, second)])
  keep: depth_signs(hcat(eye(3), baseline), [first], [second]) > 0
