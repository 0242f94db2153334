name: inverse_kinematics_6r_action
doc: |
  Inverse kinematics of a general arm with six revolute joints: the angles that put its hand at a pose.

  The arm is given by its standard Denavit-Hartenberg parameters. Link `i` turns by `theta[i]` about z,
  moves by `d[i]` along z and by `a[i]` along the new x, and turns by `alpha[i]` about that. A point `X`
  of the hand is `R X + t` at the base; an `R` that is rounded, as in single precision, stands for
  the nearest rotation. All real solutions are returned, of 16 complex ones.

  Axes may meet or be parallel, which leaves fewer solutions. A pose at which the arm is singular,
  such as one with two axes in line, has no isolated solution.
sizes: {joints: 6}
inputs:
  a: [joints]
  d: [joints]
  alpha: [joints]
  R: [3, 3]
  t: [3]
unknowns:
  theta: angle(joints)
let:
  pose(Q, p): vcat(hcat(Q, p), [0, 0, 0, 1])
  link(theta, d, a, alpha): >-
    pose(rotation([0, 0, 1], theta), [0, 0, d]) * pose(rotation([1, 0, 0], alpha), [a, 0, 0])
  A: link(theta[i], d[i], a[i], alpha[i]) for i in 0..joints
equations:
  - (A[0] * A[1] * A[2] * A[3] * A[4] * A[5])[0..3] = hcat(nearest_rotation(R), t)
describe:
  a: The length of each link.
  d: The offset of each joint along its axis.
  alpha: The twist of each link, in radians.
  R: The rotation from the hand's frame to that of the base.
  t: The origin of the hand in the frame of the base.
  theta: The angle of each joint, in radians, above -pi and up to pi.
sample:
  a: uniform(0.2, 1, joints)
  d: uniform(0.2, 1, joints)
  alpha: uniform(0.3, 2.8, joints)
  theta: uniform(-pi, pi, joints)
  M: link(theta[i], d[i], a[i], alpha[i]) for i in 0..joints
  T: M[0] * M[1] * M[2] * M[3] * M[4] * M[5]
  R: T[0..3, 0..3]
  t: T[0..3, 3]
scenes:
  three_parallel_axes:
    a: [0, -0.425, -0.392, 0, 0, 0]
    d: [0.089, 0, 0, 0.109, 0.095, 0.082]
    alpha: pi/2 * [1, 0, 0, 1, -1, 0]
  spherical_wrist:
    a: [0, 0.432, 0.02, 0, 0, 0]
    d: [0.67, 0, 0.15, 0.432, 0, 0.056]
    alpha: pi/2 * [1, 0, -1, 1, -1, 0]
