// ---- The characteristic polynomial of the action matrix ----
//
// The basis is a few chains m, a m, a^2 m, ... under the action a. Within a chain, a row of the
// action matrix is a single 1. The last row of chain i is minus reduced row i. A polynomial is monic,
// and is stored from x^0 up without its leading 1.

// The steps that take double-double in the first attempt too.
enum class Precision { working, chain, polynomial };

// The change of the entry with this index, as a share of the jitter.
MINSOLVE_INLINE double jitter_share(int index) {
    constexpr double shares[11] = {0.9, -0.5, -1.0, 0.6, 0.0, 1.0, -0.7, 0.4, 0.8, -0.9, -0.6};
    return shares[index % 11];
}

// Writes the lower Hessenberg form of the action matrix, after changing its entries by up to `change`.
template <class P, class S> MINSOLVE_APART void hessenberg_form(const S* reduced, double change, S* matrix) {
    constexpr int n = P::basis;
    constexpr double threshold = is_wide<S> && P::hessenberg_threshold > 4096.0 ? 4096.0 : P::hessenberg_threshold;
    bool is_shift[n];
    std::memset(matrix, 0, sizeof(S) * n * n);
    int row = 0, index = 0;
    for (const int length : P::chains) {
        for (int i = 1; i < length; ++i, ++row) matrix[row * n + row + 1] = all<S>(1.0), is_shift[row] = true;
        for (int i = 0; i < n; ++i, ++index)
            matrix[row * n + i] = -(reduced[index] + reduced[index] * (jitter_share(index) * change));
        is_shift[row++] = false;
    }
    for (int step = P::chains[0] - 1; step < n - 2; ++step) {
        const int next = step + 1, rest = n - next - 1;
        S *const own = matrix + step * n, *const target = own + n, *const multipliers = own + next + 1;
        const double most = largest(multipliers, rest);
        if (abs(high(own[next])) * threshold < most) {
            int other = n - 1;
            while (other > next + 1 && abs(high(own[other])) != most) --other;
            swap_where(true, target, matrix + other * n, n);
            for (int i = step; i < n; ++i) std::swap(matrix[i * n + next], matrix[i * n + other]);
            is_shift[next] = is_shift[other - 1] = is_shift[other] = false;
        }
        scale(multipliers, high(own[next]) == 0.0 ? S{} : -1.0 / own[next], rest);
        subtract(target + next + 1, -target[next], multipliers, rest);
        for (int i = next + 1; i < n; ++i) {
            if (is_shift[i]) {
                target[i + 1] = target[i + 1] - own[i];
            } else {
                subtract(matrix + i * n + next + 1, -matrix[i * n + next], multipliers, rest);
                subtract(target, own[i], matrix + i * n, n);
            }
        }
    }
}

// The polynomial of a Hessenberg `form` less `shift` times the identity, by La Budde's recurrence.
template <int n, class T, class S> MINSOLVE_APART void characteristic_polynomial(const S* form, T shift, T* coefficients) {
    // The leading minor of size j has j coefficients.
    T minors[n * (n + 1) / 2];
    const auto of_size = [&minors](int j) { return minors + j * (j - 1) / 2; };
    for (int i = 0; i < n; ++i) {
        const T diagonal = converted<T>(form[i * n + i]) - shift;
        T *const next = of_size(i + 1), lower{}, product = all<T>(1.0);
        for (int j = 0; j < i; ++j) next[j] = less_product(lower, diagonal, of_size(i)[j]), lower = of_size(i)[j];
        next[i] = lower - diagonal;
        for (int j = i - 1; j >= 0; --j) {
            product = product * converted<T>(form[j * n + j + 1]);
            const T factor = converted<T>(form[i * n + j]) * product;
            subtract(next, factor, of_size(j), j);
            next[j] = next[j] - factor;
        }
    }
    std::memcpy(coefficients, of_size(n), sizeof(T) * n);
}

// Writes the polynomial from the problem's own program, and what the jitter changes in it.
template <class P> MINSOLVE_INLINE void unpivoted_polynomial(const double* reduced, double* coefficients, double* change) {
    constexpr int n = P::basis, count = P::chains.size() * n;
    Pack rows[count], results[n];
    // Lane 0 has the entries as they are, and lane 1 has them changed. One lane takes two runs.
    for (int run = 0; run < (lanes == 1 ? 2 : 1); ++run) {
        const Pack size = (lane_numbers() + double(run)) * jitter<double>;
        for (int i = 0; i < count; ++i) rows[i] = reduced[i] + reduced[i] * jitter_share(i) * size;
        P::polynomial(rows, results);
        for (int i = 0; i < n; ++i) {
            if (run == 0) coefficients[i] = lane(results[i], 0);
            change[i] = lane(results[i], 1) - coefficients[i];
        }
    }
}
