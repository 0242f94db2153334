// ---- Numbers: double, a vector of doubles, and either in double-double ----

// A Pack holds one root in each lane. Without vector extensions it has a single lane.
#if defined(__GNUC__) && defined(__AVX__)
using Pack = double __attribute__((vector_size(32)));
#elif defined(__GNUC__) && (defined(__SSE2__) || defined(__aarch64__))
using Pack = double __attribute__((vector_size(16)));
#else
using Pack = double;
#endif
constexpr int lanes = sizeof(Pack) / sizeof(double);
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double epsilon = std::numeric_limits<double>::epsilon();

// An unevaluated sum of two floats, which has about 31 digits (Dekker, 1971).
template <class T> struct Wide { T high, low; };

template <class T> constexpr bool is_wide = false;
template <class T> constexpr bool is_wide<Wide<T>> = true;
template <class T> constexpr bool is_scalar = std::is_same_v<T, double>;
// The vector of a scalar type.
template <class S> using Vector = std::conditional_t<is_wide<S>, Wide<Pack>, Pack>;
// The result of a comparison: one truth value for each lane.
template <class T> using Mask = decltype(T{} < T{});

template <class T> MINSOLVE_INLINE T high(T x) { return x; }
template <class T> MINSOLVE_INLINE T high(const Wide<T>& x) { return x.high; }

// The number `value + rest` in every lane. Only double-double keeps the rest.
template <class T> MINSOLVE_INLINE T all(double value, double rest = 0.0) {
    if constexpr (is_wide<T>) {
        return {value - decltype(T::high){}, rest - decltype(T::high){}};
    } else {
        return value - T{};
    }
}
template <class T> MINSOLVE_INLINE T all(const Wide<double>& x) { return all<T>(x.high, x.low); }

template <class T> MINSOLVE_INLINE auto lane(const T& x, [[maybe_unused]] int i) {
    if constexpr (is_wide<T>) return Wide<double>{lane(x.high, i), lane(x.low, i)};
    else if constexpr (std::is_arithmetic_v<T>) return x;
    else return x[i];
}

template <class T, class S> MINSOLVE_INLINE void set_lane(T& x, [[maybe_unused]] int i, S value) {
    if constexpr (is_wide<T>) set_lane(x.high, i, value.high), set_lane(x.low, i, value.low);
    else if constexpr (is_scalar<T>) x = value;
    else x[i] = value;
}

// The numbers 0, 1, 2 and so on, one in each lane.
MINSOLVE_INLINE Pack lane_numbers() {
    Pack numbers{};
    for (int i = 0; i < lanes; ++i) set_lane(numbers, i, double(i));
    return numbers;
}

template <class M> MINSOLVE_INLINE bool any(M mask) {
    if constexpr (std::is_arithmetic_v<M>) {
        return mask;
    } else {
#if defined(__GNUC__) && defined(__AVX__)
        return __builtin_ia32_movmskpd256(Pack(mask));
#else
        return mask[0] | mask[1];
#endif
    }
}

template <class M, class T> MINSOLVE_INLINE T select(M mask, const T& then, const T& other) {
    if constexpr (is_wide<T>) return {mask ? then.high : other.high, mask ? then.low : other.low};
    else return mask ? then : other;
}

// `x`, with its sign changed where that of `other` is negative.
template <class T, class U> MINSOLVE_INLINE T times_sign(const T& x, const U& other) {
    if constexpr (is_wide<T> || is_wide<U> || is_scalar<T>) return select(high(other) < 0.0, -x, x);
    else return T(Mask<T>(x) ^ (Mask<T>(other) & Mask<T>(all<T>(-0.0))));
}

template <class T> MINSOLVE_INLINE T abs(const T& x) {
    if constexpr (is_scalar<T>) return std::fabs(x);
    else return times_sign(x, x);
}

template <class T> MINSOLVE_INLINE T larger(const T& a, const T& b) { return select(b < a, a, b); }
template <class T> MINSOLVE_INLINE T smaller(const T& a, const T& b) { return select(a < b, a, b); }
template <class T> MINSOLVE_INLINE auto is_finite(const T& x) { return abs(high(x)) < infinity; }

template <class T> MINSOLVE_INLINE T if_positive(const T& test, const T& then, const T& other) {
    return select(high(test) > 0.0, then, other);
}

// `function` of each lane, in double.
template <class T, class F> MINSOLVE_INLINE T each_lane(T x, F function) {
    if constexpr (is_wide<T>) {
        return {each_lane(x.high, function), decltype(x.high){}};
    } else {
        for (int i = 0; i < int(sizeof(T) / sizeof(double)); ++i) set_lane(x, i, function(lane(x, i)));
        return x;
    }
}

template <class T> T tan(T x) { return each_lane(x, [](double y) { return std::tan(y); }); }
template <class T> T atan(T x) { return each_lane(x, [](double y) { return std::atan(y); }); }
template <class T> T exp(T x) { return each_lane(x, [](double y) { return std::exp(y); }); }
template <class T> T log(T x) { return each_lane(x, [](double y) { return std::log(y); }); }

template <class T> MINSOLVE_INLINE T sqrt(T x) {
#if defined(__clang__) && __clang_major__ >= 18
    return __builtin_elementwise_sqrt(x);
#elif defined(__GNUC__) && defined(__AVX__)
    if constexpr (is_scalar<T>) return std::sqrt(x);
    else return __builtin_ia32_sqrtpd256(x);
#else
    return each_lane(x, [](double y) { return std::sqrt(y); });
#endif
}

// What rounding left out of `product`, which is `a * b`.
template <class T> MINSOLVE_INLINE T product_error(T a, T b, T product) {
#if defined(FP_FAST_FMA) || defined(__FMA__) || defined(__aarch64__)
    for (int i = 0; i < int(sizeof(T) / sizeof(double)); ++i)
        set_lane(product, i, std::fma(lane(a, i), lane(b, i), -lane(product, i)));
    return product;
#else
    // Halves of 26 bits have exact products.
    const T a_scaled = a * 134217729.0, b_scaled = b * 134217729.0;
    const T p = a_scaled - (a_scaled - a), q = a - p, r = b_scaled - (b_scaled - b), s = b - r;
    return p * r - product + p * s + q * r + q * s;
#endif
}

template <class T> MINSOLVE_INLINE Wide<T> normalised(T high, T low) {
    const T sum = high + low;
    return {sum, low - (sum - high)};
}

template <class T> MINSOLVE_INLINE Wide<T> wide_sum(const Wide<T>& a, const Wide<T>& b) {
    const T sum = a.high + b.high, part = sum - a.high;
    return normalised<T>(sum, (a.high - (sum - part)) + (b.high - part) + (a.low + b.low));
}

template <class T> MINSOLVE_INLINE Wide<T> wide_product(const Wide<T>& a, const Wide<T>& b) {
    const T product = a.high * b.high;
    return {product, product_error(a.high, b.high, product) + a.low * b.high + a.high * b.low};
}

// The operators are calls, so that the second attempt compiles quickly.
template <class T> MINSOLVE_INLINE Wide<T> operator-(const Wide<T>& a) { return {-a.high, -a.low}; }
template <class T> MINSOLVE_APART Wide<T> operator+(Wide<T> a, Wide<T> b) { return wide_sum(a, b); }
template <class T> MINSOLVE_APART Wide<T> operator-(Wide<T> a, Wide<T> b) { return wide_sum(a, -b); }

template <class T> MINSOLVE_APART Wide<T> operator*(Wide<T> a, Wide<T> b) {
    const Wide<T> product = wide_product(a, b);
    return normalised(product.high, product.low);
}

template <class T> MINSOLVE_APART Wide<T> operator/(Wide<T> a, Wide<T> b) {
    const Wide<T> rough = {a.high / b.high, T{}};
    const T rest = wide_sum(a, -wide_product(rough, b)).high / b.high;
    return select(is_finite(rest), normalised(rough.high, rest), rough);
}

template <class T> MINSOLVE_APART Wide<T> sqrt(Wide<T> x) {
    const Wide<T> rough = {sqrt(x.high), T{}};
    const T rest = wide_sum(x, -wide_product(rough, rough)).high / (rough.high + rough.high);
    return select(is_finite(rest), normalised(rough.high, rest), rough);
}

template <class T> Wide<T> operator+(Wide<T> a, double b) { return a + all<Wide<T>>(b); }
template <class T> Wide<T> operator-(Wide<T> a, double b) { return a - all<Wide<T>>(b); }
template <class T> Wide<T> operator*(Wide<T> a, double b) { return a * all<Wide<T>>(b); }
template <class T> Wide<T> operator+(double a, Wide<T> b) { return all<Wide<T>>(a) + b; }
template <class T> Wide<T> operator-(double a, Wide<T> b) { return all<Wide<T>>(a) - b; }
template <class T> Wide<T> operator*(double a, Wide<T> b) { return all<Wide<T>>(a) * b; }
template <class T> Wide<T> operator/(double a, Wide<T> b) { return all<Wide<T>>(a) / b; }

template <class T> MINSOLVE_INLINE auto operator<(const Wide<T>& a, const Wide<T>& b) {
    return a.high < b.high || (a.high == b.high && a.low < b.low);
}

// `term - a * b`, the step of every elimination.
template <class T> MINSOLVE_INLINE T less_product(const T& term, const T& a, const T& b) {
    if constexpr (is_wide<T>) return wide_sum(term, wide_product(-a, b));
    else return term - a * b;
}

// The same number in the other precision.
template <class To, class From> MINSOLVE_INLINE To converted(const From& x) {
    if constexpr (is_wide<To> == is_wide<From>) return x;
    else if constexpr (is_wide<To>) return To{x, From{}};
    else return x.high;
}

// The generator's random numbers (SplitMix64), uniform between -1/2 and 1/2.
template <int count> constexpr std::array<double, count> random_numbers() {
    std::uint64_t state = 1;
    const auto next = [&state] {
        std::uint64_t z = state += 0x9E3779B97F4A7C15u;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9u;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EBu;
        return z ^ (z >> 31);
    };
    state = next();
    std::array<double, count> numbers{};
    for (double& number : numbers) number = (double(next() >> 12) + 0.5) / 0x1p52 - 0.5;
    return numbers;
}
inline constexpr std::array<double, 1021> directions = random_numbers<1021>();
