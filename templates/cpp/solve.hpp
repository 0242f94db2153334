// ---- The attempts on one instance ----

template <class P> constexpr int capacity = P::basis * int(P::orbit.size());

// The roots found so far, and the solutions that they gave.
template <class P> struct Found {
    static constexpr int n = P::unknowns;
    unsigned char* const solutions;
    int solution_count = 0, root_count = 0;
    double points[P::basis][n];

    explicit Found(void* output) : solutions(static_cast<unsigned char*>(output)) {}

    // Whether `point`, with the unknowns in the mask `flips` negated, is `other`.
    static bool is_same(const double* point, std::uint64_t flips, const double* other, double tolerance) {
        const double floor = step_floor * largest(point, n);
        for (int i = 0; i < n; ++i) {
            const double image = i < 64 && (flips >> i & 1) ? -point[i] : point[i];
            if (!(abs(image - other[i]) <= (abs(image) + floor) * tolerance)) return false;
        }
        return true;
    }

    bool has(const double* point, double tolerance) const {
        for (int root = 0; root < root_count; ++root) {
            for (const std::uint64_t flips : P::orbit) {
                if (is_same(point, flips, points[root], tolerance)) return true;
            }
        }
        return false;
    }

    // Takes the root in lane `i`, with each image that is finite and passes `nonzero` and `keep`.
    // Tells whether it and its images were all new. Only a root that polishing has moved can be old.
    template <class V> MINSOLVE_INLINE bool add(const V* roots, const V* finished, int i, bool may_be_old) {
        double point[n];
        for (int j = 0; j < n; ++j) point[j] = lane(high(roots[j]), i);
        if (root_count == P::basis || (may_be_old && has(point, same_root<V>))) return false;
        std::memcpy(points[root_count++], point, sizeof point);
        bool is_new = true;
        for (std::size_t image = 0; image < P::orbit.size(); ++image, finished += P::returns + 2) {
            bool is_repeated = false;
            for (std::size_t earlier = 0; earlier < image; ++earlier)
                is_repeated |= is_same(point, P::orbit[image] ^ P::orbit[earlier], point, 2.0 * same_root<double>);
            is_new &= !is_repeated;
            if (is_repeated || !(lane(high(finished[P::returns]), i) > 0.0)) continue;
            for (int j = 0; j < P::returns; ++j) {
                const double value = lane(high(finished[j]), i);
                std::memcpy(solutions + sizeof value * (solution_count * P::returns + j), &value, sizeof value);
            }
            ++solution_count;
        }
        return is_new;
    }
};

// Leaves, in the first flag of each image, whether the solution is finite and passes both flags.
template <class P, class V> MINSOLVE_INLINE void merge_flags(V* finished) {
    for (std::size_t image = 0; image < P::orbit.size(); ++image, finished += P::returns + 2) {
        Pack zeros[2] = {};
        for (int j = 0; j < P::returns; ++j) zeros[j % 2] += 0.0 * high(finished[j]);
        const Pack zero = zeros[0] + zeros[1];
        V* const flags = finished + P::returns;
        flags[0] = select(zero < high(flags[0]) && zero < high(flags[1]), flags[0], V{});
    }
}

// Room for a T: on the stack up to 64 KiB, and otherwise one for each thread.
template <class T, bool is_small = sizeof(T) <= (64 << 10)> struct Room {
    T value;
    T& get() { return value; }
};

template <class T> struct Room<T, false> {
    T& get() {
        static thread_local T value;
        return value;
    }
};

// The arrays of an attempt that grow with the template.
template <class P, class S> struct Workspace {
    S known[P::known + 1], room[P::fronts.size() == 1 ? 1 : P::front_room], reduced[P::reducible * P::basis];
};

// Adds the roots that it can verify to `found`. Tells whether they are all: the number of real
// eigenvalues is certain, and each of them is accounted for by a root of its own.
//
// With a `nudge`, the template is that of an instance so far away, for where its own is singular.
template <class P, class S>
MINSOLVE_APART bool attempt(const double* input, double nudge, Found<P>& found) {
    using V = Vector<S>;
    Room<Workspace<P, S>> room;
    Workspace<P, S>& space = room.get();
    constexpr int images = P::orbit.size();
    const double input_size = largest(input, P::inputs);
    S inputs[P::inputs + 1];
    for (int i = 0; i < P::inputs; ++i) {
        inputs[i] = all<S>(input[i]);
        if (is_wide<S> && nudge > 0.0) inputs[i] = inputs[i] + nudge * directions[i % directions.size()] * larger(abs(input[i]), 0.1 * smaller(input_size, 1.0));
    }
    P::prepare(inputs, space.known);
    const double pivot_spread = reduce<P>(space.known, space.room, space.reduced);
    const Eigenvalues<P, S> eigenvalues(space.reduced);
    if (!is_wide<S> && !eigenvalues.is_certain) return false;
    if (is_wide<S> && nudge > 0.0) {
        for (int i = 0; i < P::inputs; ++i) inputs[i] = all<S>(input[i]);
        P::prepare(inputs, space.known);
    }
    V shared[P::shared + 1];
    for (int i = 0; i < P::shared; ++i) shared[i] = all<V>(space.known[i]);

    // A nearly singular template may give noise, which only an accurate root disproves.
    bool is_complete = eigenvalues.is_certain, may_be_noise = !(pivot_spread < suspect_pivots<S>);
    bool may_be_old = is_wide<S>;
    for (int first = 0; first < eigenvalues.count; first += lanes) {
        V point[P::unknowns + 1], finished[images * (P::returns + 2) + 1];
        const Mask<V> is_reliable = read_unknowns<P>(space.reduced, eigenvalues.values[first / lanes], point);
        const Mask<V> is_used = lane_numbers() < double(eigenvalues.count - first);
        const Mask<V> is_real = eigenvalues.is_complex_pair ? Mask<V>{} : is_used && !(high(point[P::unknowns]) < 0.0);
        const Verdict verdict = check<P>(shared, point, is_real, is_used && !is_real, eigenvalues.typical_size, finished);
        const double farthest = (1.0 + input_size) * far_root<S>;
        const Mask<V> is_root = verdict.is_root && high(finished[images * (P::returns + 2)]) < farthest;
        const Mask<V> is_accurate = is_root && verdict.error < largest_error<S>;
        is_complete &= !any(is_used && !is_accurate && !(is_reliable && verdict.is_absent));
        may_be_noise &= !any(is_root && verdict.error < small_error);
        may_be_old |= any(is_root && verdict.error > unmoved);
        merge_flags<P>(finished);
        for (int i = 0; i < lanes; ++i) {
            if (lane(is_root, i)) is_complete &= found.add(point, finished, i, may_be_old);
        }
    }
    return is_complete && !may_be_noise;
}

// Writes the solutions as consecutive arrays of `P::returns` doubles, and gives their number.
template <class P> int solve(const double* input, void* solutions, bool& is_complete) {
    Found<P> found(solutions);
    is_complete = attempt<P, double>(input, 0.0, found);
    if (is_complete) return found.solution_count;
    for (int i = 0; i < P::inputs; ++i) {
        if (!is_finite(input[i])) return 0;
    }
    found.root_count = found.solution_count = 0;
    is_complete = attempt<P, Wide<double>>(input, 0.0, found);
    for (const double nudge : nearby) {
        if (!is_complete) attempt<P, Wide<double>>(input, nudge, found);
    }
    return found.solution_count;
}
