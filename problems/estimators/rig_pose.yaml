estimator: rig_pose
doc: |
  Pose of a camera or a rig from 2D-3D matches, 2D-2D matches or both, with errors in the cameras' own pixels.

  A point `X` of the first frame is `R X + t` in the rig. The first frame is that of a map with posed images, or of
  another rig. A ray starts at its camera's centre `p`, and is given in the frame that the camera is fixed in.
  Either kind may be empty. Matches alone fix the scale only if they come from two or more pairs of cameras.
import: ../functions/pixels.yaml
model: {R: rotation, t: [3]}
measurements:
  points:
    data: {p: [3], x: [3], dx: [2, 3], X: [3]}
    group: [p]
    let:
      seen: pixel_frame(x, dx) * (R*X + t - p)
    residual: dehom(seen)
    keep: seen[2] > 0
  matches:
    data: {p1: [3], x1: [3], dx1: [2, 3], p2: [3], x2: [3], dx2: [2, 3]}
    group: [p1, p2]
    let:
      baseline: R*p1 + t - p2
    residual: sampson(x2, R' * cross(x2, baseline), cross(baseline, R*x1), dx1, dx2)
    keep: depth_signs(hcat(R, baseline), [x1], [x2]) > 0
solvers:
  - spec: ../abspose_generalized_p3p.yaml
    draw: {points: 3}
  - spec: ../relpose_generalized_5p1pt.yaml
    draw: {matches: [5, 1]}
    inputs:
      p1: "[p1[0], p1[5]]"
      p2: "[p2[0], p2[5]]"
  # For matches that are spread thinly over many pairs of cameras.
  - spec: ../relpose_generalized_6pt.yaml
    draw: {matches: 6}
describe:
  p: The centre of the rig's camera that sees a point.
  x: The ray of the pixel, of any length.
  dx: How that ray changes for one pixel along each axis of the image.
  X: Its point in the first frame.
  p1: The centre of a match's camera in the first frame.
  x1: The ray of the pixel in that camera, of any length.
  dx1: How that ray changes for one pixel along each axis of the image.
  p2: The centre of its camera in the rig.
  x2: The ray of the pixel in that camera, of any length.
  dx2: How that ray changes for one pixel along each axis of the image.
  R: The rotation from the first frame to the rig.
  t: The origin of the first frame in that of the rig.
