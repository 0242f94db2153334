//! The Tera skeletons of the files that minsolve emits, embedded so that the command works anywhere.
//! This crate is a part of the generator, with no interface of its own.

#![doc(hidden)]

pub const ACTION: &str = include_str!("action.rs.tera");
pub const CATALOG_MANIFEST: &str = include_str!("catalog.toml.tera");
pub const CATALOG_TESTS: &str = include_str!("catalog_tests.rs.tera");
pub const CORE_MANIFEST: &str = include_str!("core.toml.tera");
pub const CRATE_MANIFEST: &str = include_str!("crate.toml.tera");
pub const ESTIMATE: &str = include_str!("estimate.rs.tera");
pub const ESTIMATOR: &str = include_str!("estimator.rs.tera");
pub const ESTIMATOR_MODULE: &str = include_str!("estimator_module.rs.tera");
pub const HISTOGRAM: &str = include_str!("histogram.svg.tera");
pub const HOMOTOPY: &str = include_str!("homotopy.rs.tera");
pub const LIBRARY: &str = include_str!("lib.rs.tera");
pub const MODULE: &str = include_str!("module.rs.tera");
pub const RUSTFMT: &str = include_str!("rustfmt.toml.tera");
pub const STARTER: &str = include_str!("starter.yaml.tera");
pub const TAXONOMY: &str = include_str!("relaxations.md.tera");

pub mod c {
    pub const CMAKE: &str = include_str!("c/CMakeLists.txt.tera");
    pub const ESTIMATE: &str = include_str!("c/estimate.rs.tera");
    pub const ESTIMATE_DECLARATIONS: &str = include_str!("c/estimate.h.tera");
    pub const ESTIMATOR_HEADER: &str = include_str!("c/estimator.h.tera");
    pub const INTERFACE: &str = include_str!("c/interface.rs.tera");
    pub const LIBRARY: &str = include_str!("c/lib.rs.tera");
    pub const MANIFEST: &str = include_str!("c/manifest.toml.tera");
    pub const SOLVER_HEADER: &str = include_str!("c/solver.h.tera");
    pub const STATUS_HEADER: &str = include_str!("c/status.h.tera");
    pub const TYPES_HEADER: &str = include_str!("c/types.h.tera");
    pub const UMBRELLA_HEADER: &str = include_str!("c/all.h.tera");
}

pub mod python {
    pub const CATALOG_STUB: &str = include_str!("python/catalog.pyi.tera");
    pub const SOLVER_STUB: &str = include_str!("python/solver.pyi.tera");

    /// The files that minsolve's own package and a generated one have in common. They are copied, not rendered.
    pub const SHARED: [(&str, &str); 7] = [
        ("engine.rs", include_str!("python/engine.rs.in")),
        ("estimate.rs", include_str!("python/estimate.rs.in")),
        ("source.rs", include_str!("python/source.rs.in")),
        ("_arrays.py", include_str!("python/_arrays.py.in")),
        ("_derivatives.py", include_str!("python/_derivatives.py.in")),
        ("_estimate.py", include_str!("python/_estimate.py.in")),
        ("_solver.py", include_str!("python/_solver.py.in")),
    ];
    pub const INIT: &str = include_str!("python/__init__.py.tera");
    pub const LIBRARY: &str = include_str!("python/lib.rs.tera");
    pub const MANIFEST: &str = include_str!("python/Cargo.toml.tera");
    pub const PROJECT: &str = include_str!("python/pyproject.toml.tera");
}

pub mod cpp {
    pub const HEADER: &str = include_str!("cpp/solver.hpp.tera");
    /// The runtime of every header, in order.
    pub const RUNTIME: [&str; 11] = [
        include_str!("cpp/numbers.hpp"),
        include_str!("cpp/tolerances.hpp"),
        include_str!("cpp/linear.hpp"),
        include_str!("cpp/elimination.hpp"),
        include_str!("cpp/polynomial.hpp"),
        include_str!("cpp/closed_form.hpp"),
        include_str!("cpp/sturm.hpp"),
        include_str!("cpp/eigenvalues.hpp"),
        include_str!("cpp/roots.hpp"),
        include_str!("cpp/solve.hpp"),
        include_str!("cpp/table.hpp"),
    ];
    /// The part for `spare: fit`.
    pub const FIT: &str = include_str!("cpp/fit.hpp");
}
