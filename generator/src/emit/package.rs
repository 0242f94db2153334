//! The files around the modules: those of the catalogue, or of a crate that stands alone.

use serde_json::json;

use super::{File, Member, render};

/// The catalogue's manifest, root and tests, for these modules.
pub fn catalog(members: &[Member]) -> Vec<File> {
    let context = json!({ "members": members, "features": true });
    vec![
        File::text("Cargo.toml", render(minsolve_templates::CATALOG_MANIFEST, &context)),
        File::text("src/lib.rs", render(minsolve_templates::LIBRARY, &context)),
        File::text("tests/generated.rs", render(minsolve_templates::CATALOG_TESTS, &context)),
    ]
}

/// The manifest and root of a crate with these solvers, and its own copy of the core.
pub fn standalone(package: &str, members: &[Member]) -> Vec<File> {
    let mut core_features = Vec::from_iter(members.iter().flat_map(|member| &member.features));
    core_features.sort();
    core_features.dedup();
    let context = json!({
        "core_features": core_features,
        "package": package,
        "members": members,
        "features": false,
        "version": env!("CARGO_PKG_VERSION"),
        "rust_version": env!("CARGO_PKG_RUST_VERSION"),
    });
    let mut files = vec![
        File::text("Cargo.toml", render(minsolve_templates::CRATE_MANIFEST, &context)),
        File::text("src/lib.rs", render(minsolve_templates::LIBRARY, &context)),
        File::text("rustfmt.toml", render(minsolve_templates::RUSTFMT, &context)),
        File::text("core/Cargo.toml", render(minsolve_templates::CORE_MANIFEST, &context)),
    ];
    let copy = |&(name, text): &(&str, &str)| {
        File::text(format!("core/{name}"), text.replace("\r\n", "\n"))
    };
    files.extend(minsolve_core::SOURCES.iter().map(copy));
    files
}
