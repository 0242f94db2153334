name: abspose_generalized_p3p
doc: |
  Pose of a generalised camera, such as a multi-camera rig, from three points.

  Ray `i` starts at `p[i]`, has the direction `x[i]` and sees the world point `X[i]`, which is
  `R X[i] + t` in the rig. Only poses with all three points ahead on their rays are returned.

  Rays may share an origin. The pose is undetermined when the points are collinear or the rays parallel.
sizes: {points: 3}
inputs:
  p: [points, 3]
  x: [points, 3]
  X: [points, 3]
unknowns: {R: rotation, t: [3], depth: [points]}
equations:
  - p[i] + depth[i] * x[i] = R * X[i] + t for i in 0..points
keep:
  - depth > 0
returns: [R, t]
describe:
  p: The origin of each ray in the rig's frame.
  x: The direction of each ray in the rig's frame, of any length.
  X: The world point that each ray sees.
  R: The rotation from the world to the rig.
  t: The origin of the world in the rig's frame.
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  view: 2
  Y: uniform([-view, -view, 4], [view, view, 8], 3) for i in 0..points
  p: 0.5 * normal(points, 3)
  x: normalize(Y[i] - p[i]) for i in 0..points
  X: R' * (Y[i] - t) for i in 0..points
scenes:
  any_rotation: {R: quaternion(normalize(normal(4)))}
  half_turn:
    R: rotation(normal(3), pi)
  no_rotation: {R: eye(3)}
  narrow_view: {view: 0.26}
  wide_view: {view: 10}
  far_origin: {t: 1e5 * normal(3)}
  one_camera:
    p: zeros(points, 3)
  stereo_rig:
    p: [[0, 0, 0], [0.12, 0, 0], [0, 0, 0]]
estimate:
  data: [p, x, X]
  model: {R: rotation, t: [3]}
  let:
    along: normalize(x)
    across: normalize(cross(along, where(along[0]^2 > 0.5, [0, 1, 0], [1, 0, 0])))
    seen: "[across, cross(along, across), along] * (R*X + t - p)"
  # Its norm is the tangent of the angle between the ray and the point.
  residual: dehom(seen)
  keep: seen[2] > 0
