// ---- Real roots up to degree four, in closed form ----

// The largest relative error of a polynomial at which its number of real roots is trusted.
constexpr double tolerated_error(double n) {
    const double error = 5e-11 * n * (n * n * n) * (n * n * n);
    return error < 4e-7 ? 4e-7 : error > 4e-3 ? 4e-3 : error;
}

// The root of this order of |value|, by dividing its exponent. It is up to 6% too large.
MINSOLVE_INLINE double rough_root(double value, int order) {
    constexpr std::int64_t one = 0x3FF0000000000000, word = std::int64_t(1) << 32;
    std::int64_t bits;
    value = abs(value);
    std::memcpy(&bits, &value, sizeof bits);
    bits = one + int((bits - one) >> 32) / order * word;
    std::memcpy(&value, &bits, sizeof bits);
    return value;
}

// The largest root of x^3 + square x^2 + linear x + constant: roughly by Cardano's or Viete's
// formula, and then by two steps of Halley's method.
MINSOLVE_INLINE double largest_of_cubic(double square, double linear, double constant) {
    const double shift = square * (1.0 / 3.0), p = linear * (1.0 / 3.0) - shift * shift;
    const double q = shift * shift * shift + (constant - shift * linear) * 0.5, discriminant = q * q + p * p * p;
    double t;
    if (discriminant > 0.0) {
        const double u = rough_root(abs(q) + sqrt(discriminant), 3) * 0.971, uu = u * u;
        t = -2.0 * q * uu / ((uu + p) * uu + p * p);
    } else {
        const double radius = sqrt(abs(p)), s = sqrt(abs(0.5 * q / (p * radius) + 0.5));
        t = 2.0 * radius * (s * s * (0.022 * s - 0.0977) + (0.5757 * s + 0.5));
    }
    for (int step = 0; step < 2; ++step) {
        const double third_slope = t * t + p, value = (p + p + third_slope) * t + 2.0 * q;
        t -= value * third_slope / (3.0 * third_slope * third_slope - value * t);
    }
    return t - shift;
}

// The roots `centre - reach` and `centre + reach`, or a complex pair that far from `centre`.
struct Pair {
    double centre, reach;
    bool is_real;

    // Those of y^2 + linear y + constant, less `shift`.
    Pair(double linear, double constant, double shift = 0.0) {
        const double discriminant = 0.25 * linear * linear - constant;
        centre = -0.5 * linear - shift, reach = sqrt(abs(discriminant)), is_real = discriminant > 0.0;
    }
    double low() const { return centre - reach * is_real; }
    double top() const { return centre + reach * is_real; }
    double size() const { return abs(centre) + reach; }
};

template <int n> struct ClosedForm {
    // The real ones come first. A quadratic without any has the real part of its pair.
    double roots[4] = {};
    int count = 1;
    // No root is larger.
    double size = 0.0;
    // A point between each two neighbouring roots, or under a complex pair.
    double nodes[3] = {};
    // The product of the factors that were found differs from the polynomial by this constant.
    double remainder = 0.0;

    MINSOLVE_INLINE explicit ClosedForm(const double* c) {
        if constexpr (n == 1) {
            roots[0] = -c[0], size = abs(c[0]);
        } else if constexpr (n == 2) {
            const Pair pair(c[1], c[0]);
            roots[0] = pair.low(), roots[1] = pair.top(), nodes[0] = pair.centre;
            count = 2 * pair.is_real, size = pair.size();
        } else if constexpr (n == 3) {
            const double root = largest_of_cubic(c[2], c[1], c[0]), deflated = (c[2] + root) * root + c[1];
            const Pair pair(c[2] + root, deflated);
            roots[0] = root, roots[1] = pair.top(), roots[2] = pair.low();
            nodes[0] = pair.centre, nodes[1] = 0.5 * (pair.top() + root);
            count = 1 + 2 * pair.is_real, size = larger(pair.size(), abs(root)), remainder = deflated * root + c[0];
        } else {
            // Descartes: y^4 + p y^2 + q y + r splits in two by the largest root of its resolvent.
            const double shift = 0.25 * c[3], ss = shift * shift, p = c[2] - 6.0 * ss;
            const double q = 2.0 * shift * (4.0 * ss - c[2]) + c[1], r = ss * (c[2] - 3.0 * ss) + (c[0] - shift * c[1]);
            const double z = largest_of_cubic(2.0 * p, p * p - 4.0 * r, -q * q), alpha = sqrt(abs(z));
            const double mean = 0.5 * (p + z), offset = 0.5 * q / alpha;
            const Pair left(alpha, mean - offset, shift), right(-alpha, mean + offset, shift);
            roots[0] = roots[2] = right.low(), roots[1] = roots[3] = right.top();
            if (left.is_real) roots[0] = left.low(), roots[1] = left.top();
            nodes[0] = left.centre, nodes[1] = right.centre, nodes[2] = 0.5 * (left.top() + right.low());
            count = 2 * (left.is_real + right.is_real), size = larger(left.size(), right.size());
            remainder = r - (mean - offset) * (mean + offset);
        }
    }

    // Whether the polynomial's sign at each node is certain, and so the count is.
    MINSOLVE_INLINE bool is_certain(const double* c, const double* change) const {
        double error = epsilon;
        for (int i = n - 1; i >= 0; --i) error = error * size + abs(change[i]);
        const double least = (error + abs(remainder)) * (1.0 / tolerated_error(n));
        bool certain = true;
        for (int node = 0; node < n - 1; ++node) {
            double value = 1.0;
            for (int i = n - 1; i >= 0; --i) value = value * nodes[node] + c[i];
            certain &= least < abs(value);
        }
        return certain;
    }

    // The roots from number `first` on, one in each lane, after a step of Newton's method.
    MINSOLVE_INLINE Pack refined(const double* c, int first) const {
        Pack x{}, slope{}, value = all<Pack>(1.0);
        for (int i = 0; i < lanes; ++i) set_lane(x, i, roots[first + i < count && first + i < n ? first + i : 0]);
        if (n == 1 || count == 0) return x;
        for (int i = n - 1; i >= 0; --i) slope = slope * x + value, value = value * x + c[i];
        return x - value / slope;
    }
};
