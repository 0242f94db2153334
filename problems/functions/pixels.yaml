doc: |
  Errors in an image's own pixels, for any camera model. A pixel is given as its ray `x`, of any length, and the two
  rows `dx` by which that changes for one pixel along each axis of the image.
let:
  # Its rows give a vector's coordinates along `dx[0]`, `dx[1]` and `x`.
  pixel_frame(x, dx): adj(vcat(dx, x))' * sign(det(vcat(dx, x)))
  # Sampson's error, if the rays x1 and x2 are in one plane when x2 is orthogonal to `line2` and x1 to `line1`.
  sampson(x2, line1, line2, dx1, dx2): dot(x2, line2) / norm([dx1 * line1, dx2 * line2])
