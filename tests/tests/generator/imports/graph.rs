//! Which files of a crate use which, from their `use` items and their paths that begin with `crate` or `super`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The names of a module from the crate's root down, or of any path.
type Names = Vec<String>;

/// For each file, as a module's path, the files that define what it uses.
pub struct Imports(BTreeMap<String, BTreeSet<String>>);

#[derive(Default)]
struct File {
    used: Vec<Names>,
    /// What other files can reach through this one.
    imported: Vec<Names>,
}

impl Imports {
    /// Of the crate with this folder of sources. Unit tests may use anything.
    pub fn of(sources: &Path) -> Self {
        let mut files = BTreeMap::new();
        read(sources, Vec::new(), &mut files);
        let of_file = |(module, file): (&Names, &File)| {
            let homes = file.used.iter().filter_map(|path| home(&files, module, path));
            let others = homes.filter(|home| home != module).map(|home| home.join("::"));
            (module.join("::"), others.collect())
        };
        Self(files.iter().map(of_file).collect())
    }

    pub fn edges(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().flat_map(|(user, all)| all.iter().map(move |used| (&**user, &**used)))
    }

    /// The files that lead back to themselves.
    pub fn in_circles(&self) -> BTreeSet<&str> {
        let returns = |start: &&str| {
            let (mut reached, mut open) = (BTreeSet::new(), vec![*start]);
            while let Some(file) = open.pop() {
                open.extend(self.0[file].iter().map(|used| &**used).filter(|&f| reached.insert(f)));
            }
            reached.contains(start)
        };
        self.0.keys().map(|file| &**file).filter(returns).collect()
    }
}

fn read(folder: &Path, parent: Names, files: &mut BTreeMap<Names, File>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let own = [&parent[..], &[name.to_owned()]].concat();
        if ["tests", "main"].contains(&name) {
            continue;
        } else if path.is_dir() {
            read(&path, own, files);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let module = if ["mod", "lib"].contains(&name) { parent.clone() } else { own };
            files.insert(module, parse(&fs::read_to_string(&path).unwrap()));
        }
    }
}

fn parse(text: &str) -> File {
    let (mut lines, mut file) = (text.lines(), File::default());
    while let Some(line) = lines.next() {
        // A module within a file has its unit tests, or only gathers names.
        if line.ends_with(" {") && line.split(' ').rev().nth(2) == Some("mod") {
            lines.find(|line| *line == "}");
            continue;
        }
        let line = line.trim();
        let item = line.split_once("use ").filter(|(before, _)| {
            before.is_empty() || before.starts_with("pub") && before.split(' ').count() == 2
        });
        if let Some((visibility, tree)) = item {
            let mut tree = tree.to_owned();
            while !tree.ends_with(';') {
                tree += lines.next().unwrap().trim();
            }
            let paths = expand(tree.trim_end_matches(';'));
            file.used.extend(paths.iter().filter(|_| visibility.is_empty()).cloned());
            file.imported.extend(paths);
        } else if !line.starts_with("//") {
            let words = line.split(|c: char| !c.is_alphanumeric() && !"_:$".contains(c));
            let paths =
                words.filter(|word| word.starts_with("crate::") || word.starts_with("super::"));
            file.used.extend(paths.flat_map(expand));
        }
    }
    file
}

/// The paths of a tree such as `a::{b, c::{d, e as f}}`.
fn expand(tree: &str) -> Vec<Names> {
    let Some((prefix, group)) = tree.split_once('{') else {
        let path = tree.split_whitespace().next();
        return Vec::from_iter(path.map(|path| path.split("::").map(str::to_owned).collect()));
    };
    let mut depth = 0;
    let members = group.trim_end().strip_suffix('}').unwrap().split(|c| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        c == ',' && depth == 0
    });
    let members = members.map(str::trim).filter(|member| !member.is_empty());
    members.flat_map(|member| expand(&format!("{prefix}{member}"))).collect()
}

/// The file that defines what `path` means in the module `user`, unless another crate does.
fn home(files: &BTreeMap<Names, File>, user: &Names, path: &[String]) -> Option<Names> {
    let mut module = user.clone();
    for (place, name) in path.iter().enumerate() {
        let child = [&module[..], std::slice::from_ref(name)].concat();
        let mut imports = files.get(&module)?.imported.iter();
        let import = imports.find(|import| import.len() > 1 && import.last() == Some(name));
        match (name.as_str(), import) {
            ("crate", _) => module.clear(),
            ("super", _) => _ = module.pop(),
            ("self", _) => {}
            _ if files.contains_key(&child) && (import.is_none() || place + 1 < path.len()) => {
                module = child;
            }
            _ if place == 0 => return None,
            (_, Some(import)) => return home(files, &module, import),
            (_, None) => break,
        }
    }
    Some(module)
}
