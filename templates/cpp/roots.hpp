// ---- From eigenvalues to roots that satisfy the equations, one in each lane ----

// Writes the unknowns, and then a number that is negative if they are imaginary. Gives the lanes
// where no monomial that they were read from vanished.
//
// Along a chain, an eigenvector is its first entry times powers of the eigenvalue. So k chains leave
// k entries free, and those are the null vector of a k by k polynomial matrix.
template <class P, class S, class V> MINSOLVE_INLINE Mask<V> read_unknowns(const S* reduced, V eigenvalue, V* point) {
    constexpr int k = P::chains.size(), n = P::basis, readouts = P::readouts.size();
    constexpr bool pivots = P::threshold <= strict || is_wide<S>;
    // The unit chain's first entry is 1, so it changes places with the last chain.
    const auto place = [](int chain) { return chain == P::unit_chain ? k - 1 : chain == k - 1 ? P::unit_chain : chain; };
    V matrix[k * k], heads[k], vector[n], monomials[readouts + 2];
    MINSOLVE_UNROLL
    for (int chain = 0, end = 0; chain < k; ++chain) {
        end += P::chains[chain];
        for (int row = 0; row < k; ++row) {
            V value = all<V>(reduced[row * n + end - 1]);
            if (row == chain) value = value + eigenvalue;
            for (int i = 2; i <= P::chains[chain]; ++i) value = value * eigenvalue + all<V>(reduced[row * n + end - i]);
            matrix[place(row) * k + place(chain)] = value;
        }
    }
    triangularise(matrix, pivots ? k : k - 1, k, k - 1, pivots ? strict : infinity);
    heads[k - 1] = all<V>(1.0);
    for (int i = k - 2; i >= 0; --i) heads[i] = -dot(matrix + i * k + i + 1, heads + i + 1, k - 1 - i);
    MINSOLVE_UNROLL
    for (int chain = 0, next = 0; chain < k; ++chain) {
        vector[next++] = heads[place(chain)];
        for (int i = 1; i < P::chains[chain]; ++i, ++next) vector[next] = vector[next - 1] * eigenvalue;
    }
    MINSOLVE_UNROLL
    for (int i = 0; i < readouts; ++i) {
        const int row = P::readouts[i];
        monomials[i] = row < P::reducible ? V{} : vector[row - P::reducible];
        for (int j = 0; j < n && row < P::reducible; ++j) monomials[i] = monomials[i] - all<V>(reduced[row * n + j]) * vector[j];
    }
    monomials[readouts] = eigenvalue, monomials[readouts + 1] = all<V>(1.0);
    P::recover(monomials, point);
    const Pack floor = vanished * largest(monomials, P::essential_readouts);
    Mask<V> is_reliable = is_finite(eigenvalue);
    for (int i = 0; i < P::essential_readouts; ++i) is_reliable = is_reliable && floor < abs(high(monomials[i]));
    return is_reliable;
}

// The lanes where each of m residuals is under this share of the size of its terms, which follow.
template <int m, class V> MINSOLVE_INLINE Mask<V> is_within(const V* residuals, double share) {
    Mask<V> holds = !Mask<V>{};
    for (int i = 0; i < m; ++i) holds = holds && abs(high(residuals[i])) < high(residuals[m + i]) * share;
    return holds;
}

struct Polished {
    // The steps converged, with a Jacobian of full rank.
    Mask<Pack> is_regular{};
    // The start was so far off that it is a false root of a redundant basis.
    Mask<Pack> is_false{};
    // The relative size of the first step, which is the error of the start.
    Pack error{};
};

// Gauss-Newton steps in the `live` lanes. Each equation is divided by the scale of its rounding
// error, so no tolerance depends on units.
template <class P, class V> MINSOLVE_APART Polished polish(const V* shared, V* point, Mask<V> live, double typical_size) {
    constexpr int m = P::equations, n = P::unknowns;
    const Pack least_size = all<Pack>(1e-4 * smaller(typical_size, 1.0) + 1e-154);
    Polished outcome;
    Pack last_length = all<Pack>(1.0);
    for (int iteration = 0; iteration < most_newton_steps<V> && any(live); ++iteration) {
        V system[m * (n + 2)], step[n], *const values = system + m * n;
        P::linearise(shared, point, system);
        const Pack overall = larger(largest(point, n), least_size);
        for (int i = 0; i < m; ++i) {
            Pack rounding = high(values[m + i]);
            for (int j = 0; j < n; ++j) rounding += abs(high(system[j * m + i])) * (weight_of_unknowns * (0.1 * overall + abs(high(point[j]))));
            const V weight = converted<V>(select(rounding == 0.0, Pack{}, 1.0 / rounding));
            for (int j = 0; j <= n; ++j) system[j * m + i] = system[j * m + i] * weight;
        }
        const Pack residual = high(dot(values, values, m));
        const Mask<V> has_full_rank = least_squares<m, n>(system, step);
        const Pack remaining = high(dot(values, values, m));
        Pack length{};
        for (int j = 0; j < n; ++j) length += abs(high(step[j])) / (step_floor * overall + abs(high(point[j])));
        if (iteration == 0) outcome.error = length;
        if (iteration == 0 && P::redundant) outcome.is_false = live && residual >= false_residual * false_residual;
        live = live && is_finite(residual) && !outcome.is_false;
        Mask<V> has_settled = live && has_full_rank && length < last_newton_step<V>;
        // Steps towards a multiple root only halve.
        if (is_wide<V>) has_settled = has_settled && 4.0 * length < larger(last_length, all<Pack>(1e-19));
        const Mask<V> has_converged = has_settled && residual < near_residual * near_residual && remaining < root_residual * root_residual;
        for (int j = 0; j < n; ++j) point[j] = select(live, point[j] - step[j], point[j]);
        outcome.is_regular = outcome.is_regular || has_converged;
        live = live && !has_converged && !(has_settled && 0.99 * residual < remaining);
        last_length = length;
    }
    return outcome;
}

struct Verdict {
    // The point is now a regular root of the problem as the spec states it.
    Mask<Pack> is_root;
    // It clearly stands for a complex pair or for a false root.
    Mask<Pack> is_absent;
    // Its relative distance from the root at first, or 0 if it needed no polishing.
    Pack error;
};

// Polishes the real lanes that need it, and writes the results of `P::finish`. The other lanes that
// are used hold the real point nearest to a complex pair.
template <class P, class V>
MINSOLVE_INLINE Verdict check(const V* shared, V* point, Mask<V> is_real, Mask<V> is_complex, double typical_size, V* finished) {
    constexpr int m = P::equations, images = P::orbit.size();
    constexpr double exact = P::basis * images == 1 ? epsilon * epsilon : exact_residual<V>;
    V residuals[2 * m];
    P::check(shared, point, residuals);
    Verdict verdict = {is_real && is_within<m>(residuals, exact), is_complex, {}};
    if (any(is_complex)) {
        V holds;
        P::stated(shared, point, &holds);
        verdict.is_absent = is_complex && !is_within<m>(residuals, complex_residual<V>) && !(high(holds) > 0.0);
    }
    Mask<V> is_unpolished = verdict.is_root, is_rough = is_real && !is_unpolished, holds;
    do {
        if (any(is_rough)) {
            const Polished outcome = polish<P>(shared, point, is_rough, typical_size);
            verdict.is_root = (verdict.is_root && !is_rough) || outcome.is_regular;
            verdict.is_absent = verdict.is_absent || outcome.is_false;
            verdict.error = select(is_rough, outcome.error, verdict.error);
        }
        P::finish(shared, point, finished);
        // The stated equations may show an error that those of a rewritten system do not.
        holds = high(finished[images * (P::returns + 2)]) > 0.0;
        is_rough = is_unpolished && !holds, is_unpolished = Mask<V>{};
    } while (any(is_rough));
    verdict.is_root = verdict.is_root && holds;
    return verdict;
}
