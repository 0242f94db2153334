name: stewart_platform
doc: |
  Forward kinematics of a general Stewart platform: its pose from the lengths of its six legs.

  Leg `i` joins `base[i]`, in the frame of the base, to `platform[i]`, in the frame of the platform. A
  point `X` of the platform is `R X + t` in the frame of the base. All real assembly modes are
  returned, of 40 complex ones.

  The joints of either body may be coplanar. A pose is not isolated where the platform is singular,
  and none is when both sets of joints are similar and lie on circles.
sizes: {legs: 6}
inputs:
  base: [legs, 3]
  platform: [legs, 3]
  lengths: [legs]
unknowns: {R: rotation, t: [3]}
equations:
  - norm(R * platform[i] + t - base[i])^2 = lengths[i]^2 for i in 0..legs
describe:
  base: The joint of each leg on the base.
  platform: The joint of each leg on the platform, in the platform's frame.
  lengths: The length of each leg.
  R: The rotation from the platform's frame to that of the base.
  t: The origin of the platform in the frame of the base.
sample:
  base: uniform([-1, -1, -0.2], [1, 1, 0.2], 3) for i in 0..legs
  platform: uniform([-0.6, -0.6, -0.2], [0.6, 0.6, 0.2], 3) for i in 0..legs
  R: rotation(normal(3), uniform(5, 60) * pi/180)
  t: uniform([-0.3, -0.3, 0.8], [0.3, 0.3, 1.4], 3)
  lengths: norm(R * platform[i] + t - base[i]) for i in 0..legs
scenes:
  any_rotation: {R: quaternion(normalize(normal(4)))}
  flat_bodies:
    base: hcat(uniform(-1, 1, legs, 2), zeros(legs))
    platform: hcat(uniform(-0.6, 0.6, legs, 2), zeros(legs))
