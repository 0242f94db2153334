// ---- Elimination of the template, one dense front after another ----

// Some rows of the template, on the columns where any of them can have an entry. Its first `pivots`
// columns are eliminated, and the rest of it is merged into a later front.
struct Front { int start, rows, columns, pivots, entries, merges; };

// Pivots are chosen strictly up to this threshold, and rows are then scaled to compare them.
constexpr double strict = 2.0;

// Does what `combine` does for as many blocks of `count` vectors as fit from `at` on.
template <int count, class T>
MINSOLVE_INLINE int combine_blocks(double* target, int at, int length, const double* factors, int terms,
                                   const double* rows, int stride, double factor) {
    constexpr int each = sizeof(T) / sizeof(double);
    for (; at + count * each <= length; at += count * each) {
        T sums[count], entry;
        for (int i = 0; i < count; ++i) std::memcpy(&sums[i], target + at + i * each, sizeof(T));
        for (int term = 0; term < terms; ++term) {
            for (int i = 0; i < count; ++i) {
                std::memcpy(&entry, rows + term * stride + at + i * each, sizeof(T));
                sums[i] -= factors[term] * entry;
            }
        }
        for (int i = 0; i < count; ++i) {
            entry = sums[i] * factor;
            std::memcpy(target + at + i * each, &entry, sizeof(T));
        }
    }
    return at;
}

// target = (target - sum of factors[i] * row i) * factor, where rows are `stride` apart.
template <class S>
MINSOLVE_INLINE void combine(S* target, int length, const S* factors, int terms, const S* rows, int stride, S factor) {
    if constexpr (is_wide<S>) {
        for (int i = 0; i < terms; ++i) {
            if (factors[i].high != 0.0) subtract(target, factors[i], rows + i * stride, length);
        }
        scale(target, factor, length);
    } else {
        int at = combine_blocks<4, Pack>(target, 0, length, factors, terms, rows, stride, factor);
        at = combine_blocks<1, Pack>(target, at, length, factors, terms, rows, stride, factor);
        combine_blocks<1, double>(target, at, length, factors, terms, rows, stride, factor);
    }
}

// The least and the largest size of the pivots so far.
struct PivotRange { double least = std::numeric_limits<double>::max(), most = 0.0; };

// Gaussian elimination in Crout's order, which finishes each entry in a register.
template <class S>
MINSOLVE_INLINE void eliminate(S* matrix, int rows, int width, int pivots, double threshold, PivotRange& range) {
    for (int step = 0; step < pivots; ++step) {
        S* const row = matrix + step * width;
        S* best = row;
        double most = 0.0;
        for (S* other = row; other < matrix + rows * width; other += width) {
            S value = other[step];
            for (int i = 0; i < step; ++i) value = less_product(value, other[i], matrix[i * width + step]);
            other[step] = value;
            best = abs(high(value)) > most ? other : best;
            most = larger(abs(high(value)), most);
        }
        if (abs(high(row[step])) * threshold < most) swap_where(true, row, best, width);
        range = {smaller(range.least, abs(high(row[step]))), larger(range.most, abs(high(row[step])))};
        combine(row + step + 1, width - step - 1, row, step, matrix + step + 1, width, 1.0 / row[step]);
    }
    for (S* row = matrix + pivots * width; row < matrix + rows * width; row += width)
        combine(row + pivots, width - pivots, row, pivots, matrix + pivots, width, all<S>(1.0));
}

template <class S> MINSOLVE_INLINE void scale_rows(S* matrix, int rows, int width) {
    for (S* row = matrix; row < matrix + rows * width; row += width) {
        const double most = largest(row, width);
        if (most > 0.0) scale(row, all<S>(1.0 / most), width);
    }
}

// Assembles and eliminates every front in `room`, and gives the last.
template <class P, class S> S* eliminate_fronts(const S* known, S* room, double threshold, PivotRange& range) {
    auto entry = P::entries.data();
    auto merge = P::merges.data();
    auto place = P::places.data();
    for (const Front& front : P::fronts) {
        S* const matrix = room + front.start;
        std::memset(matrix, 0, sizeof(S) * front.rows * front.columns);
        for (int i = 0; i < front.entries; ++i, entry += 2) matrix[entry[0]] = known[entry[1]];
        if (threshold <= strict) scale_rows(matrix, front.rows, front.columns);
        for (int i = 0; i < front.merges; ++i) {
            const Front& earlier = P::fronts[*merge++];
            const int rows = earlier.rows - earlier.pivots, columns = earlier.columns - earlier.pivots;
            const S* source = room + earlier.start + earlier.pivots * (earlier.columns + 1);
            for (int row = 0; row < rows; ++row, source += earlier.columns) {
                S* const target = matrix + place[row] * front.columns;
                for (int column = 0; column < columns; ++column) target[place[rows + column]] = source[column];
            }
            place += rows + columns;
        }
        eliminate(matrix, front.rows, front.columns, front.pivots, threshold, range);
    }
    return room + P::fronts.back().start;
}

// Writes each reducible monomial's row on the basis, and gives the largest pivot over the smallest.
template <class P, class S> MINSOLVE_INLINE double reduce(S* known, [[maybe_unused]] S* room, S* reduced) {
    constexpr Front last = P::fronts.back();
    constexpr double threshold = is_wide<S> && P::threshold > 16.0 ? 16.0 : P::threshold;
    constexpr int n = P::basis;
    PivotRange range;
    S* matrix = known + P::shared;
    if constexpr (P::fronts.size() == 1) {
        if (threshold <= strict) scale_rows(matrix, last.rows, last.columns);
        eliminate(matrix, last.rows, last.columns, last.pivots, threshold, range);
    } else {
        matrix = eliminate_fronts<P>(known, room, threshold, range);
    }
    for (int i = P::reducible - 1; i >= 0; --i) {
        const int step = last.pivots - P::reducible + i;
        const S* const row = matrix + step * last.columns;
        std::memcpy(reduced + i * n, row + last.pivots, sizeof(S) * n);
        combine(reduced + i * n, n, row + step + 1, P::reducible - 1 - i, reduced + (i + 1) * n, n, all<S>(1.0));
    }
    return range.most / range.least;
}
