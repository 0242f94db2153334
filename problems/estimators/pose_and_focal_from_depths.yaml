estimator: pose_and_focal_from_depths
doc: |
  Relative pose and the focal length that both cameras share from matches with depths, with errors in the unit of the points.

  The depths are known up to a scale and a shift in each image, as a monocular depth network gives them. Each match is
  judged twice. As one of `matches` it has Sampson's error, which does not depend on the depths. As one of `depths` it has
  the errors of carrying each pixel into the other image by its depth, which need a far wider threshold.
  A point `X` of the first camera is `R X + t` in the second.
model: {R: rotation, t: [3], scale: [], shift1: [], shift2: [], f: []}
let:
  F: diag(1, 1, f) * skew(t) * R * diag(1, 1, f)
measurements:
  matches:
    data: {x1: [2], x2: [2]}
    residual: dot(hom(x2), F * hom(x1)) / norm([(F * hom(x1))[0..2], (F' * hom(x2))[0..2]])
  depths:
    data: {x1: [2], x2: [2], depth1: [], depth2: []}
    let:
      in_second: (depth1 + shift1) * (R * hom(x1 / f)) + t
      in_first: R' * (scale * (depth2 + shift2) * hom(x2 / f) - t)
    residual: ["f * dehom(in_first) - x1", "f * dehom(in_second) - x2"]
    keep: "[in_first[2], in_second[2], f] > 0"
solvers:
  - spec: ../relpose_monodepth_shared_focal_4pt.yaml
    draw: {depths: 4}
describe:
  x1: The point in the first image, relative to its principal point.
  x2: That in the second image.
  depth1: The depth along the first optical axis, less `shift1`.
  depth2: That along the second, divided by `scale` and less `shift2`.
