// ---- The real eigenvalues of the action matrix, and whether their number is certain ----

template <class P, class S> struct Eigenvalues {
    static constexpr int n = P::basis;
    static constexpr bool has_wide_polynomial = P::precision == Precision::polynomial && n > 4;
    using Coefficient = std::conditional_t<has_wide_polynomial, Wide<double>, S>;
    using Remainder = std::conditional_t<P::precision != Precision::working && (n > 4), Wide<double>, S>;

    Vector<S> values[(n + lanes - 1) / lanes];
    int count = 0;
    double typical_size = 1.0;
    // A quadratic has no other roots to judge a small imaginary part by, so the real part of a
    // complex pair is tried as a root.
    bool is_complex_pair = false;
    bool is_certain = false;

    MINSOLVE_INLINE explicit Eigenvalues(const S* reduced) {
        if constexpr (P::unpivoted && !is_wide<S> && !has_wide_polynomial) {
            double polynomial[n], change[n];
            unpivoted_polynomial<P>(reduced, polynomial, change);
            if constexpr (n <= 4) {
                if (by_closed_form(polynomial, change)) return;
            }
            if constexpr (n > 2) by_sequence(polynomial, change, 0.0);
        } else {
            by_hessenberg_form(reduced);
        }
    }

    MINSOLVE_INLINE bool by_closed_form(const double* polynomial, const double* change) {
        const ClosedForm<n> form(polynomial);
        is_certain = form.is_certain(polynomial, change);
        is_complex_pair = n == 2 && form.count == 0;
        count = is_complex_pair ? 1 : form.count, typical_size = form.size;
        for (int first = 0; first < n && first < count; first += lanes) values[first / lanes] = form.refined(polynomial, first);
        return is_certain;
    }

    // The polynomial is formed twice, with different rounding, and the difference estimates its error.
    MINSOLVE_APART void by_hessenberg_form(const S* reduced) {
        S form[n * n], other_form[n * n];
        hessenberg_form<P>(reduced, 0.0, form);
        hessenberg_form<P>(reduced, jitter<S>, other_form);
        double shift = 0.0;
        do {
            Coefficient polynomial[n], other[n];
            double change[n];
            characteristic_polynomial<n>(form, all<Coefficient>(shift), polynomial);
            characteristic_polynomial<n>(other_form, all<Coefficient>(shift), other);
            for (int i = 0; i < n; ++i) change[i] = high(other[i] - polynomial[i]);
            shift = by_sequence(polynomial, change, shift);
        } while (shift != 0.0);
    }

    // For a polynomial about the origin `shift`. In double-double, one with a tight cluster of roots
    // has to be formed again about that cluster. This gives its place then, and otherwise 0.
    MINSOLVE_APART double by_sequence(const Coefficient* polynomial, const double* change, double shift) {
        Sturm<n, S, has_wide_polynomial && !is_wide<S>> sequence;
        Remainder copy[n];
        for (int i = 0; i < n; ++i) copy[i] = converted<Remainder>(polynomial[i]);
        const double kept = sequence.build(copy);
        is_certain = kept > (is_wide<Remainder> ? cancelled<S> : suspect_remainder);
        if constexpr (!is_wide<Remainder>) {
            // A sequence that lost many digits has to agree with that of the other rounding.
            if (!is_certain && kept > 0.0) {
                decltype(sequence) other;
                for (int i = 0; i < n; ++i) copy[i] += change[i];
                is_certain = other.build(copy) > 0.0;
                for (int i = 0; i < n - 1; ++i) is_certain &= abs(other.c[i] - sequence.c[i]) < agreeing_remainder * abs(sequence.c[i]);
            }
        }
        const auto error = sequence.worst_error(change, shift == 0.0 ? jitter<S> : 0.0);
        if (is_wide<S> && shift == 0.0 && error.share > clustered<S> && abs(error.place) > 1e-10 * sequence.size) return error.place;
        is_certain &= error.share < tolerated_error(n);
        count = is_certain || is_wide<S> ? sequence.count : 0, typical_size = sequence.size;
        for (int first = 0; first < count; first += lanes) values[first / lanes] = sequence.roots(first) + shift;
        if (n == 2 && count == 0) {
            values[0] = all<Vector<S>>(sequence.coefficients[n - 1] * -0.5 + shift);
            count = 1, is_complex_pair = true;
        }
        return 0.0;
    }
};
