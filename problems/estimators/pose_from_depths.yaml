estimator: pose_from_depths
doc: |
  Relative pose of two calibrated cameras from matches with depths, with errors in their own pixels.

  The depths are known up to a scale and a shift in each image, as a monocular depth network gives them. Each match is
  judged twice. As one of `matches` it has Sampson's error, which does not depend on the depths. As one of `depths` it has
  the errors of carrying each pixel into the other image by its depth, which need a far wider threshold.
  A point `X` of the first camera is `R X + t` in the second.
import: ../functions/pixels.yaml
model: {R: rotation, t: [3], scale: [], shift1: [], shift2: []}
let:
  E: skew(t) * R
measurements:
  matches:
    data: {x1: [3], dx1: [2, 3], x2: [3], dx2: [2, 3]}
    residual: sampson(x2, E' * x2, E * x1, dx1, dx2)
  depths:
    data: {x1: [3], dx1: [2, 3], x2: [3], dx2: [2, 3], depth1: [], depth2: []}
    let:
      in_second: pixel_frame(x2, dx2) * ((depth1 + shift1) * (R * x1) + t)
      in_first: pixel_frame(x1, dx1) * (R' * (scale * (depth2 + shift2) * x2 - t))
    residual: [dehom(in_first), dehom(in_second)]
    keep: "[in_first[2], in_second[2]] > 0"
solvers:
  - spec: ../relpose_monodepth_3pt.yaml
    draw: {depths: 3}
describe:
  x1: The ray of the pixel in the first image, as the point at a depth of 1.
  dx1: How that ray changes for one pixel along each axis of the image.
  x2: The ray of the pixel in the second image, as the point at a depth of 1.
  dx2: How that ray changes for one pixel along each axis of the image.
  depth1: The depth along the first optical axis, less `shift1`.
  depth2: That along the second, divided by `scale` and less `shift2`.
