name: abspose_generalized_scale_p4p
doc: |
  Pose and scale of a generalised camera from four points.

  Ray `i` starts at `scale * p[i]`, has the direction `x[i]` and sees the world point `X[i]`, which
  is `R X[i] + t` in the rig. Four points are half a point too many: the last has to lie only in a
  plane through its ray, so it can choose among the roots. Only solutions with a positive scale and
  all points ahead on their rays are returned.

  The scale is undetermined when all rays share one origin, and the pose when the points are collinear.
sizes: {points: 4}
inputs:
  p: [points, 3]
  x: [points, 3]
  X: [points, 3]
unknowns: {R: rotation, t: [3], scale: [], depth: [3]}
let:
  seen: R * X[i] + t - scale * p[i] for i in 0..points
equations:
  - depth[i] * x[i] = seen[i] for i in 0..3
  - det([seen[3], x[3], [0.36, 0.8, 0.48]])  # the plane's other direction is in general position
keep:
  - scale > 0
  - depth > 0
  - dot(seen[3], x[3]) > 0
returns: [R, t, scale]
describe:
  p: The origin of each ray in the rig's frame and unit.
  x: The direction of each ray in the rig's frame, of any length.
  X: The world point that each ray sees.
  R: The rotation from the world to the rig.
  t: The origin of the world in the rig's frame.
  scale: The rig's unit of length in that of the world.
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  scale: uniform(0.5, 2)
  view: 2
  Y: uniform([-view, -view, 4], [view, view, 8], 3) for i in 0..points
  p: 0.5 * normal(points, 3)
  x: normalize(Y[i] - scale * p[i]) for i in 0..points
  X: R' * (Y[i] - t) for i in 0..points
scenes:
  any_rotation: {R: quaternion(normalize(normal(4)))}
  half_turn:
    R: rotation(normal(3), pi)
  no_rotation: {R: eye(3)}
  narrow_view: {view: 0.26}
  wide_view: {view: 10}
  far_origin: {t: 1e5 * normal(3)}
  plane:
    flat: uniform(-2, 2, points, 2)
    slope: uniform(-0.6, 0.6, 2)
    Y: vcat(flat[i], 6 + dot(slope, flat[i])) for i in 0..points
  stereo_rig:
    p: [[0, 0, 0], [0.12, 0, 0], [0, 0, 0], [0.12, 0, 0]]
