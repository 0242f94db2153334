name: relpose_generalized_5p1pt
doc: |
  Relative pose of two camera rigs from five matches between one pair of cameras and one between another.

  A ray starts at a camera's centre `p` and has the direction `x`, both in the frame of its rig. A point
  `X` of the first rig is `R X + t` in the second. The first five matches give an essential matrix, and
  the sixth gives the length of its baseline. Only poses with the first five points in front are returned.

  The length is undetermined when the two pairs of cameras have the same baseline, as those of a
  stereo rig do if it moves without turning. This solver is about a hundred times as fast as
  `relpose_generalized_6pt`.
inputs:
  p1: [2, 3]
  x1: [6, 3]
  p2: [2, 3]
  x2: [6, 3]
unknowns:
  E: projective(3, 3)
equations:
  - dot(x2[i], E * x1[i]) for i in 0..5
  - 2 * E * E' * E - trace(E * E') * E
  - det(E)
outputs:
  pose: essential_pose(E, x1[0..5], x2[0..5])
  R: pose[:, 0..3]
  heading: pose[:, 3]
  # What `t` would be if the first pair's centres coincided.
  offset: p2[0] - R * p1[0]
  normal: cross(R * x1[5], x2[5])
  distance: dot(normal, p2[1] - R * p1[1] - offset) / dot(normal, heading)
  t: offset + distance * heading
keep:
  - depth_signs(pose, x1[0..5], x2[0..5]) > 0
  - distance > 0
returns: [R, t]
describe:
  p1: In the first rig, the centre of the first five rays, and that of the sixth.
  x1: The directions of the rays in the first rig.
  p2: The same two centres in the second rig.
  x2: The directions of the rays in the second rig.
  R: The rotation from the first rig to the second.
  t: The origin of the first rig in the frame of the second.
sample:
  R: rotation(normal(3), uniform(5, 30) * pi/180)
  t: normalize(normal(3))
  p1: 0.5 * normal(2, 3)
  p2: 0.5 * normal(2, 3)
  X: uniform([-2, -2, 4], [2, 2, 8], 3) for i in 0..6
  x1: vcat([normalize(X[i] - p1[0]) for i in 0..5], normalize(X[5] - p1[1]))
  x2: vcat([normalize(R * X[i] + t - p2[0]) for i in 0..5], normalize(R * X[5] + t - p2[1]))
scenes:
  all_rotations: {R: quaternion(normalize(normal(4)))}
  stereo:
    p1: "[[-0.2, 0, 0], [0.2, 0, 0]]"
    p2: p1
