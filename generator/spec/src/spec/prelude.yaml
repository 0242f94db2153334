doc: |
  Functions that every spec can call. A name that starts with `_` is for this file alone.
  A point `X` of the first camera is `R X + t` in the second.
let:
  # The least-squares depths in d2 b = d1 a + t, with a = R x1 and b = x2, times |a x b|^2.
  _depths(a, aa, b, t): >-
    [dot(t, b) * dot(a, b) - dot(t, a) * dot(b, b), dot(t, b) * aa - dot(t, a) * dot(a, b)]
  _all_depths(R, t, x1, x2): _depths(R * x1[i], dot(x1[i], x1[i]), x2[i], t) for i in 0..len(x1 - x2)
  depth_signs(P, x1, x2): _all_depths(P[:, 0..len(P') - 1], P[:, 3], x1, x2)

  # Scaled to G = skew(u) R, an essential matrix has the cofactors u u' R, whose columns give u, and
  # R = cof(G) - skew(u) G. The sign of G is right when G x1 points along u x x2.
  _longer(a, b): where(dot(b, b) > dot(a, a), b, a)
  _longest(A): where(dot(A[2], A[2]) > max(dot(A[1], A[1]), dot(A[0], A[0])), A[2], _longer(A[0], A[1]))
  _facing(R, u, x1, x2): hcat(R, where(sum(_all_depths(R, u, x1, x2)) > 0, 1, -1) * u)
  _turned(G, S, x1, x2): adj(G)' + where(dot(S, x2' * x1) > 0, 1, -1) * S
  _pose(G, u, x1, x2): _facing(_turned(G, skew(u) * G, x1, x2), u, x1, x2)
  _scaled_pose(G, x1, x2): _pose(G, normalize(_longest(adj(G))), x1, x2)
  essential_pose(E, x1, x2): _scaled_pose(E * sqrt(2 / dot(E, E)), x1, x2)

  # Each step of Newton and Schulz squares the distance from an orthogonal matrix.
  _nearer(M): M * (3 * eye(3) - M' * M) / 2
  nearest_rotation(M): where(sum((M' * M - eye(3)) .* (M' * M - eye(3))) < 1e-4, _nearer(_nearer(_nearer(M))), M)
