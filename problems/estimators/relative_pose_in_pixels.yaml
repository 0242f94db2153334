estimator: relative_pose_in_pixels
doc: |
  Relative pose of two calibrated cameras of any model, with Sampson's error in their own pixels.

  A point `X` of the first camera is `R X + t` in the second. Rays may point in any direction, as those of a
  fisheye or a 360-degree camera do.
import: ../functions/pixels.yaml
model: {R: rotation, t: direction(3)}
outputs:
  E: skew(t) * R
measurements:
  matches:
    data: {x1: [3], dx1: [2, 3], x2: [3], dx2: [2, 3]}
    residual: sampson(x2, E' * x2, E * x1, dx1, dx2)
    keep: depth_signs(hcat(R, t), [x1], [x2]) > 0
solvers:
  - spec: ../relpose_5pt.yaml
    draw: {matches: 5}
describe:
  x1: The ray of the pixel in the first image, of any length.
  dx1: How that ray changes for one pixel along each axis of the image.
  x2: The ray of the pixel in the second image, of any length.
  dx2: How that ray changes for one pixel along each axis of the image.
