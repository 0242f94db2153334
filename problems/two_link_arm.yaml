name: two_link_arm
doc: |
  Inverse kinematics of a planar arm with two links: where the elbow is when the hand is at `target`.

  The shoulder is at the origin. The two solutions are elbow up and elbow down.
describe:
  lengths: Of the upper arm and of the forearm.
  target: Where the hand is.
  elbow: Where the elbow is.
  bend: The sine of the angle from the upper arm to the forearm.
inputs:
  lengths: [2]
  target: [2]
unknowns:
  elbow: [2]
let:
  forearm: target - elbow
equations:
  - dot(elbow, elbow) = lengths[0]^2
  - dot(forearm, forearm) = lengths[1]^2
outputs:
  bend: det([elbow, forearm]) / (lengths[0] * lengths[1])
sample:
  lengths: uniform(0.5, 2, 2)
  elbow: lengths[0] * normalize(normal(2))
  target: elbow + lengths[1] * normalize(normal(2))
