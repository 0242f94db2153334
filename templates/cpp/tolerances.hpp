// ---- Tolerances. Where there are two, the first is for double and the second for double-double ----

template <class T> constexpr double either(double working, double wide) { return is_wide<T> ? wide : working; }

// A row that keeps less than this share of its squared length depends on the others up to rounding.
template <class T> constexpr double dependent_row = either<T>(1e-27, 1e-54);
// The same for a column of a Jacobian, at a root that is then multiple.
template <class T> constexpr double dependent_column = either<T>(1e-26, 1e-46);
// A template whose pivots spread this far may be singular but for rounding.
template <class T> constexpr double suspect_pivots = either<T>(1e10, 1e15);
// The relative difference between two equally good roundings of the action matrix.
template <class T> constexpr double jitter = either<T>(4e-16, 1e-28);
// A Sturm remainder that cancels to this share of its terms may belong to a multiple root.
template <class T> constexpr double cancelled = either<T>(1e-10, 1e-14);
// In double, one that cancels to this share has to survive the jitter to within the second number.
constexpr double suspect_remainder = 1e-5, agreeing_remainder = 1e-2;
// With a larger relative error, the polynomial has a cluster of roots that needs a closer look.
template <class T> constexpr double clustered = either<T>(2e-10, 1e-12);
// Laguerre's method converges cubically, so a relative step this small is its last.
template <class T> constexpr double last_laguerre_step = either<T>(3e-5, 1e-13);
// The same for Newton's method.
template <class T> constexpr double last_newton_step = either<T>(1e-7, 1e-12);
// It takes at most this many steps. In double-double, a start may be far off.
template <class T> constexpr int most_newton_steps = is_wide<T> ? 24 : 6;
// In a relative step, a number counts as at least this share of the others, so that zero converges.
constexpr double step_floor = 1e-3;
// A monomial this much smaller than another may be zero, and a ratio with it meaningless.
constexpr double vanished = 1e-9;
// A root whose residuals are under this share of their terms needs no polishing.
template <class T> constexpr double exact_residual = either<T>(2e-12, 1e-18);
// A polished root had the first residual before its last step, and has the second after it.
constexpr double near_residual = 1e-7, root_residual = 1e-9;
// Beside a residual's terms, its unknowns' rounding has this weight.
constexpr double weight_of_unknowns = 1e-5;
// With a redundant basis, a residual this large marks a false root.
constexpr double false_residual = 1e-4;
// The real part of a complex pair has to miss the equations by this much, or it may be a double root.
template <class T> constexpr double complex_residual = either<T>(1e-7, 1e-12);
// An error this large before polishing shows that other roots may have turned complex.
template <class T> constexpr double largest_error = either<T>(2e-3, 1e-4);
// An error under the first number is no luck. Under the second, polishing cannot have changed the root.
constexpr double small_error = 1e-4, unmoved = 1e-9;
// Roots that are relatively closer than this are one.
template <class T> constexpr double same_root = either<T>(1e-5, 1e-7);
// A root this many times larger than the inputs may be one at infinity, brought back by rounding.
template <class T> constexpr double far_root = either<T>(1e7, 1e14);
// Moving the inputs by these shares makes a singular template regular. The first suits an instance
// that is only just special, and the second one whose template loses several orders of rank.
inline constexpr double nearby[] = {1e-9, 1e-4};
