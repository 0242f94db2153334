//! Lists the crate's own sources, and tells the lane layer whether this is an unoptimised build.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=src");
    // Unoptimised, forced inlining gives every temporary of every lane operation its own stack slot,
    // and large solvers would overflow the stack.
    println!("cargo::rustc-check-cfg=cfg(unoptimised)");
    if env::var("OPT_LEVEL").is_ok_and(|level| level == "0") {
        println!("cargo::rustc-cfg=unoptimised");
    }

    let mut names = vec!["build.rs".to_owned(), "LICENSE".to_owned()];
    list("src", &mut names)?;
    names.sort();
    let entry = |name: &String| {
        format!(
            "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {name:?}))),\n"
        )
    };
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    fs::write(out.join("sources.rs"), format!("&[{}]", names.iter().map(entry).collect::<String>()))
}

fn list(folder: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let name = format!("{folder}/{}", entry?.file_name().to_string_lossy());
        if Path::new(&name).is_dir() {
            list(&name, names)?;
        } else if name.ends_with(".rs") {
            names.push(name);
        }
    }
    Ok(())
}
