// ---- With `spare: fit`: from the roots of a square subsystem to fits of all the equations ----

// A root that fits well takes three or four evaluations. One that fits badly may be stopped.
constexpr int most_fit_evaluations = 40;
// A fit ends at a step of this share of the unknowns, and fits that end within the second share are one.
constexpr double settled_fit = 1e-11, same_fit = 1e-6;
// Rounding hides the gain of the last steps, so a sum of squares may grow by this factor.
constexpr double no_worse = 1.0 + 1e-10;

// Gauss-Newton steps on the manifolds, which are shortened until they lower the sum of squares.
template <class F, int n> void descend(const double* input, double* best) {
    constexpr int m = F::Linearise::outputs.size() / (F::freedom + 1);
    double trial[n], columns[m * (F::freedom + 1)], step[F::freedom] = {}, next[F::freedom], least = infinity;
    std::memcpy(trial, best, sizeof trial);
    for (int evaluation = 0; evaluation < most_fit_evaluations; ++evaluation) {
        run<typename F::Linearise, double>({input, trial}, columns);
        const double square = dot(columns + m * F::freedom, columns + m * F::freedom, m);
        least_squares<m, F::freedom>(columns, next);
        const bool is_better = square < no_worse * least;
        for (int i = 0; i < F::freedom; ++i) step[i] = is_better ? -next[i] : 0.25 * step[i];
        if (is_better) least = square, std::memcpy(best, trial, sizeof trial);
        run<typename F::Advance, double>({input, best, step}, trial);
        const double bound = settled_fit * largest(best, n), length = largest(step, F::freedom);
        // The last step is too short to need a trial.
        if (is_better && length < bound) std::memcpy(best, trial, sizeof trial);
        if (!(bound < length)) return;
    }
}

// Like `solve`, with the solutions that fit best first. Those of the subsystem end with the unknowns.
template <class P> int solve_and_fit(const double* input, void* solutions, bool& is_complete) {
    using F = typename P::Fit;
    constexpr int returns = F::Finish::outputs.size() - 3, n = P::returns - returns;
    double roots[capacity<P>][P::returns], results[capacity<P>][returns + 3];
    int order[capacity<P>], kept = 0, count = 0;
    for (int root = 0, found = solve<P>(input, roots, is_complete); root < found; ++root) {
        double* const own = results[root];
        descend<F, n>(input, roots[root] + returns);
        run<typename F::Finish, double>({input, roots[root] + returns}, own);
        bool passes = own[returns] > 0.0 && own[returns + 1] > 0.0;
        for (int i = 0; i < returns + 3; ++i) passes &= is_finite(own[i]);
        if (!passes) continue;
        int place = kept++;
        for (; place > 0 && own[returns + 2] < results[order[place - 1]][returns + 2]; --place) order[place] = order[place - 1];
        order[place] = root;
    }
    for (int rank = 0; rank < kept; ++rank) {
        const double* const point = roots[order[rank]] + returns;
        bool is_new = true;
        for (int better = 0; better < rank; ++better) {
            double gap = 0.0;
            for (int i = 0; i < n; ++i) gap = larger(abs(point[i] - roots[order[better]][returns + i]), gap);
            is_new &= gap > same_fit * largest(point, n);
        }
        if (is_new) std::memcpy(static_cast<unsigned char*>(solutions) + sizeof(double) * returns * count++, results[order[rank]], sizeof(double) * returns);
    }
    return count;
}
