// ---- Small dense linear algebra, on row-major arrays with one matrix in each lane ----

template <class T> MINSOLVE_INLINE T dot(const T* a, const T* b, int count) {
    T even{}, odd{};
    for (int i = 0; i + 1 < count; i += 2) even = even + a[i] * b[i], odd = odd + a[i + 1] * b[i + 1];
    return count % 2 ? even + (odd + a[count - 1] * b[count - 1]) : even + odd;
}

template <class T> MINSOLVE_INLINE auto largest(const T* values, int count) {
    decltype(high(T{})) most{};
    for (int i = 0; i < count; ++i) most = larger(abs(high(values[i])), most);
    return most;
}

// target -= factor * source
template <class T> MINSOLVE_INLINE void subtract(T* __restrict target, T factor, const T* __restrict source, int count) {
    for (int i = 0; i < count; ++i) target[i] = target[i] - factor * source[i];
}

template <class T>
MINSOLVE_APART void subtract(Wide<T>* __restrict target, Wide<T> factor, const Wide<T>* __restrict source, int count) {
    for (int i = 0; i < count; ++i) target[i] = less_product(target[i], factor, source[i]);
}

template <class T> MINSOLVE_INLINE void scale(T* values, T factor, int count) {
    for (int i = 0; i < count; ++i) values[i] = values[i] * factor;
}

template <class T, class M> MINSOLVE_APART void swap_where(M mask, T* a, T* b, int count) {
    for (int i = 0; i < count; ++i) {
        const T first = a[i];
        a[i] = select(mask, b[i], first);
        b[i] = select(mask, first, b[i]);
    }
}

// Makes the first `steps` rows a unit upper triangle. Another row becomes the pivot's if its entry
// is `threshold` times larger.
template <class T> MINSOLVE_INLINE void triangularise(T* matrix, int rows, int width, int steps, double threshold) {
    for (int step = 0; step < steps; ++step) {
        T* const pivot = matrix + step * width + step;
        const int rest = width - step - 1, below = rows - step;
        for (int i = 1; i < below && threshold < infinity; ++i) {
            const auto is_better = abs(high(*pivot)) * threshold < abs(high(pivot[i * width]));
            if (any(is_better)) swap_where(is_better, pivot, pivot + i * width, rest + 1);
        }
        scale(pivot + 1, 1.0 / *pivot, rest);
        for (int i = 1; i < below; ++i) subtract(pivot + i * width + 1, pivot[i * width], pivot + 1, rest);
    }
}

// Writes inverse(A) B, from `matrix` = [A | B], which is overwritten.
template <class T> MINSOLVE_INLINE void solve_linear(int size, int sides, T* matrix, T* result) {
    triangularise(matrix, size, size + sides, size, 16.0);
    for (int i = size - 1; i >= 0; --i) {
        const T* const row = matrix + i * (size + sides);
        for (int side = 0; side < sides; ++side) {
            T value = row[size + side];
            for (int j = size - 1; j > i; --j) value = value - row[j] * result[j * sides + side];
            result[i * sides + side] = value;
        }
    }
}

// Modified Gram-Schmidt. A row that depends on the others up to rounding becomes NaN.
template <class T> MINSOLVE_INLINE void orthonormalise(T* matrix, int rows, int columns) {
    auto shortest = high(all<T>(infinity));
    for (int i = 0; i < rows; ++i)
        shortest = smaller(high(dot(matrix + i * columns, matrix + i * columns, columns)), shortest);
    for (T* row = matrix; row < matrix + rows * columns; row += columns) {
        const T square = dot(row, row, columns);
        const auto is_independent = shortest * dependent_row<T> < high(square);
        const T inverse = select(is_independent, 1.0 / square, all<T>(std::numeric_limits<double>::quiet_NaN()));
        for (T* other = row + columns; other < matrix + rows * columns; other += columns)
            subtract(other, dot(row, other, columns) * inverse, row, columns);
        scale(row, sqrt(inverse), columns);
    }
}

// Writes an orthonormal basis of the null space of `matrix`, which is overwritten. The basis comes
// from fixed random vectors, so it is in general position and varies continuously.
template <class T> MINSOLVE_INLINE void nullspace(int rows, int columns, T* matrix, T* result) {
    if (rows == 1 && columns == 2) {
        const T a = matrix[0], b = matrix[1], inverse = 1.0 / sqrt(a * a + b * b);
        const T factor = if_positive(directions[1] * a - directions[0] * b, inverse, -inverse);
        result[0] = -b * factor, result[1] = a * factor;
        return;
    }
    const int nullity = columns - rows;
    orthonormalise(matrix, rows, columns);
    for (int i = 0; i < nullity * columns; ++i) result[i] = all<T>(directions[i % directions.size()]);
    for (int i = rows - 1; i >= 0; --i) {
        for (T* vector = result; vector < result + nullity * columns; vector += columns)
            subtract(vector, dot(matrix + i * columns, vector, columns), matrix + i * columns, columns);
    }
    orthonormalise(result, nullity, columns);
}

// The same two for sizes that are constants.
template <int size, int sides, class T> void solve_linear(T* matrix, T* result) { solve_linear(size, sides, matrix, result); }
template <int rows, int columns, class T> void nullspace(T* matrix, T* result) { nullspace(rows, columns, matrix, result); }

// `columns` has an m by n matrix, column by column, and then the right side, which is left as the
// part that `step` cannot account for. Gives the lanes where the matrix has full rank.
template <int m, int n, class T> Mask<T> least_squares(T* columns, T* step) {
    T triangle[n][n + 1];
    Mask<T> has_full_rank = !Mask<T>{};
    for (int j = 0; j < n; ++j) step[j] = dot(columns + j * m, columns + j * m, m);
    for (int j = 0; j < n; ++j) {
        const T* const column = columns + j * m;
        const T square = j == 0 ? step[0] : dot(column, column, m);
        const auto is_independent = high(step[j]) * dependent_column<T> < high(square);
        const T inverse = select(is_independent, 1.0 / square, T{});
        has_full_rank = has_full_rank && is_independent;
        for (int later = j + 1; later <= n; ++later) {
            triangle[j][later] = dot(column, columns + later * m, m) * inverse;
            subtract(columns + later * m, triangle[j][later], column, m);
        }
    }
    for (int j = n - 1; j >= 0; --j) {
        step[j] = triangle[j][n];
        for (int later = j + 1; later < n; ++later) step[j] = step[j] - triangle[j][later] * step[later];
    }
    return has_full_rank;
}
