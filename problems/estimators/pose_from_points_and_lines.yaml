estimator: pose_from_points_and_lines
doc: |
  Pose of a calibrated camera of any model from points and line segments, with errors in its own pixels.

  A world point `X` is `R X + t` in the camera. A point's residual is its reprojection error. That of a segment
  has the distances from its two ends in the image to the projected line, so those need not be the images of `A` and `B`.
  Either kind may be empty.
import: ../functions/pixels.yaml
model: {R: rotation, t: [3]}
measurements:
  points:
    data: {x: [3], dx: [2, 3], X: [3]}
    let:
      seen: pixel_frame(x, dx) * (R*X + t)
    residual: dehom(seen)
    keep: seen[2] > 0
  lines:
    data: {a: [3], da: [2, 3], b: [3], db: [2, 3], A: [3], B: [3]}
    let:
      plane: cross(R*A + t, R * (B - A))
    residual: "[dot(plane, a) / norm(da * plane), dot(plane, b) / norm(db * plane)]"
    # The line is in front where the segment sees it.
    keep: dot(cross(a + b, R * (B - A)), plane) > 0
solvers:
  - spec: ../abspose_p3p.yaml
    draw: {points: 3}
  - spec: ../abspose_2p1l.yaml
    draw: {points: 2, lines: 1}
    inputs:
      l: cross(a[i], b[i]) for i in 0..1
      L: A
      V: B - A
  - spec: ../abspose_1p2l.yaml
    draw: {points: 1, lines: 2}
    inputs:
      l: cross(a[i], b[i]) for i in 0..2
      L: A
      V: B - A
  - spec: ../abspose_3l.yaml
    draw: {lines: 3}
    inputs:
      l: cross(a[i], b[i]) for i in 0..3
      L: A
      V: B - A
describe:
  x: The ray of the pixel, of any length.
  dx: How that ray changes for one pixel along each axis of the image.
  X: Its world point.
  a: The ray of the pixel at one end of a segment, of any length.
  da: How that ray changes for one pixel along each axis of the image.
  b: The ray of the pixel at its other end, of any length.
  db: How that ray changes for one pixel along each axis of the image.
  A: A world point on its line.
  B: Another one.
  R: The rotation from the world to the camera.
  t: The origin of the world in the camera's frame.
