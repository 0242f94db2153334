// ---- Real roots of any degree, by a Sturm sequence ----
//
// Euclid's algorithm on p and p' gives monic polynomials with f[i] = (x + b[i]) f[i+1] - c[i] f[i+2].
// With s[0] = 1 and s[i+1] = s[i] sign(c[i]), the sum of s[i] sign(f[i](x) f[i+1](x)) is the index
// at x. It rises by 2 at each real root.

template <int n, class S, bool evaluates_by_sequence> struct Sturm {
    using V = Vector<S>;
    S coefficients[n], b[n], c[n];
    double sign[n];
    // The number of real roots, and their typical size.
    int count;
    double size;

    // Gives the share of its terms that the worst remainder kept, which is tiny at a multiple root.
    template <class T> MINSOLVE_INLINE double build(const T* polynomial) {
        T first[n + 1], second[n + 1], *upper = first, *lower = second;
        for (int i = 0; i < n; ++i) {
            coefficients[i] = converted<S>(polynomial[i]);
            upper[i] = polynomial[n - 1 - i];
            lower[i] = upper[i] * (all<T>(n - 1 - i) * (1.0 / all<T>(n)));
        }
        double kept = 1.0, total = 0.0, side = 1.0;
        for (int step = 0; step < n; ++step) {
            const int degree = n - step;
            const T quotient = upper[0] - lower[0];
            T leading{};
            if (degree > 1) {
                leading = quotient * lower[0] + (lower[1] - upper[1]);
                const T inverse = 1.0 / leading, last = quotient * lower[degree - 2] - upper[degree - 1];
                kept = smaller(abs(high(leading) / high(upper[1])), kept);
                kept = smaller(abs(high(last) / high(upper[degree - 1])), kept);
                for (int i = 2; i < degree; ++i) upper[i - 2] = (quotient * lower[i - 1] + (lower[i] - upper[i])) * inverse;
                upper[degree - 2] = T{};
            }
            std::swap(upper, lower);
            b[step] = converted<S>(quotient), c[step] = converted<S>(leading), sign[step] = side;
            total += side, side = times_sign(side, leading);
            if (!is_finite(quotient) || (degree > 1 && high(leading) == 0.0)) kept = 0.0;
        }
        count = total > 0.0 ? int(total) : 0;
        size = rough_root(high(coefficients[0]), n);
        if constexpr (n > 1) size = larger(size, 0.25 * rough_root(high(coefficients[1]), n - 1));
        return total < 0.0 ? 0.0 : kept;
    }

    // The first terms of the Taylor series at x: the value, the slope, half the second derivative.
    template <int terms, class T> MINSOLVE_INLINE std::array<T, terms> taylor(T x) const {
        std::array<T, terms> series{}, before{};
        series[0] = all<T>(1.0);
        for (int step = n - 1; step >= 0; --step) {
            for (int order = terms - 1; order >= 0; --order) {
                if constexpr (evaluates_by_sequence) {
                    const T own = series[order], lower = order > 0 ? series[order - 1] : T{};
                    series[order] = (x + b[step]) * own + (lower - c[step] * before[order]);
                    before[order] = own;
                } else {
                    series[order] = series[order] * x + (order > 0 ? series[order - 1] : all<T>(coefficients[step]));
                }
            }
        }
        return series;
    }

    MINSOLVE_INLINE Pack index(V x) const {
        V value = x + all<V>(b[n - 1]), before = all<V>(1.0);
        Pack total = times_sign(all<Pack>(sign[n - 1]), value);
        for (int step = n - 2; step >= 0; --step) {
            const V next = (x + all<V>(b[step])) * value - all<V>(c[step]) * before;
            total += times_sign(times_sign(all<Pack>(sign[step]), value), next);
            before = value, value = next;
        }
        return total;
    }

    // The roots from number `first` on, one in each lane, or NaN. Bisection puts each alone in an
    // interval, and Laguerre's method converges within that.
    MINSOLVE_INLINE V roots(int first) const {
        const Pack rank = smaller(lane_numbers() + double(first), all<Pack>(count - 1));
        const Pack target = rank + rank + (1.0 - count);
        Pack slope{}, low_index = all<Pack>(-count), top_index = all<Pack>(count);
        // A monic polynomial rises through its last root, and alternates before that.
        for (int i = 0; i < lanes; ++i) set_lane(slope, i, first + i < count && (count - first - i) % 2 == 0 ? -1.0 : 1.0);
        V low = all<V>(-1e30 * size), top = -low, x = all<V>(0.03125 * size);
        // It halves near zero and doubles far from it. Being off centre, it avoids round roots.
        const auto middle = [this](V a, V z) {
            const V to_top = size + abs(a), to_low = (size + abs(z)) * 1.03125;
            return (a * to_low + z * to_top) / (to_low + to_top);
        };
        Mask<V> is_alone{}, has_converged{};
        for (int step = 0; step < 64 && any(!is_alone); ++step) {
            const V lower = middle(low, x), upper = middle(x, top);
            const Pack at_x = index(x);
            const auto is_left = at_x < target && !is_alone, is_right = at_x >= target && !is_alone;
            low = select(is_left, x, low), low_index = select(is_left, at_x, low_index);
            top = select(is_right, x, top), top_index = select(is_right, at_x, top_index);
            x = select(is_left, upper, select(is_right, lower, x));
            is_alone = top_index - low_index < 3.0;
        }
        for (int step = 0; step < 48 && any(is_alone && !has_converged); ++step) {
            std::array<V, 3> series = taylor<3>(x);
            // From this degree on, the square of the slope can overflow.
            if (n >= 16) scale(series.data(), 1.0 / (abs(series[0]) + abs(series[1])), 3);
            const auto is_left = high(series[0]) * slope < 0.0;
            low = select(is_left, x, low), top = select(is_left, top, x);
            const V lesser = (n - 1.0) * series[1], spread = lesser * lesser - 2.0 * n * (n - 1.0) * series[2] * series[0];
            const V change = double(n) * series[0] / (series[1] + times_sign(sqrt(abs(spread)), slope)), next = x - change;
            const auto is_small = abs(high(change)) <= (step_floor * size + abs(high(x))) * last_laguerre_step<S>;
            const auto strays = !(has_converged || is_small || (low < next && next < top));
            x = select(has_converged, x, next);
            if (any(strays)) x = select(strays, middle(low, top), x);
            has_converged = has_converged || is_small;
        }
        return select(is_alone && has_converged, x, all<V>(std::numeric_limits<double>::quiet_NaN()));
    }

    struct Error { double share, place; };

    // The polynomial's largest relative error in a cluster of roots, where rounding could turn two
    // real roots into a complex pair. Some nodes of the sequence fall near any cluster.
    MINSOLVE_INLINE Error worst_error(const double* change, double rounding) const {
        const double radius = larger(beyond_a_cluster(), size) * (3.0 / n);
        double floor = 1.0;
        for (int i = n - 1; i >= 0; --i) floor = floor * radius + abs(high(coefficients[i]));
        Error worst = {0.0, 0.0};
        const auto visit = [&](Pack x) {
            Pack error{};
            for (int i = n - 1; i >= 0; --i) error = error * x + change[i];
            error = abs(error) + select(abs(x) < radius, all<Pack>(floor * rounding), Pack{});
            error /= abs(high(taylor<1>(converted<V>(x))[0]));
            for (int i = 0; i < lanes; ++i) worst = lane(error, i) > worst.share ? Error{lane(error, i), lane(x, i)} : worst;
        };
        for (int first = 0; first < n; first += lanes) {
            Pack x{};
            for (int i = 0; i < lanes; ++i) set_lane(x, i, node(first + i < n ? first + i : 0));
            visit(x);
        }
        if (n > 2 && worst.share > (is_wide<S> ? 0.0 : clustered<S>)) {
            // Schroeder's method on the derivative leads to the middle of the cluster.
            S x = all<S>(worst.place);
            for (int step = 0; step < 3; ++step) {
                const std::array<S, 4> series = taylor<4>(x);
                x = x - series[1] / (2.0 * series[2] - 3.0 * series[1] / series[2] * series[3]);
                visit(all<Pack>(high(x)));
            }
        }
        return worst;
    }

    // Node 0 is for a cluster at zero, and the others are roots of two steps of the sequence.
    MINSOLVE_INLINE double node(int step) const {
        if (step == 0) return n > 2 ? -0.5 * high(coefficients[1 % n]) / high(coefficients[2 % n]) : -high(b[n - 1]);
        if (step == 1) return -high(b[1 % n]);
        const double half_gap = 0.5 * high(b[step - 1] - b[step]);
        return times_sign(sqrt(larger(half_gap * half_gap + high(c[step - 1]), 0.0)), half_gap) - half_gap - high(b[step]);
    }

    // About the size of the smallest root that is not among the two or three smallest.
    MINSOLVE_INLINE double beyond_a_cluster() const {
        constexpr int start = n > 4 ? 3 : 2;
        const auto at = [this](int i) { return i < n ? high(coefficients[i % n]) : 1.0; };
        if (n <= start + 1) return n <= start ? 0.0 : abs(at(start));
        return smaller(abs(at(start) / at(start + 1)), sqrt(abs(at(start) / at(start + 2))));
    }
};
