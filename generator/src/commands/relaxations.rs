//! `minsolve relaxations`: lists, emits, draws and counts the depth relaxations of a prior.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use clap::ArgGroup;

use crate::error::{Error, Result};
use crate::files::write_atomically;
use crate::spec::check_solver_name;
use minsolve_relaxations::{
    Class, Classes, Formulation, Kind, Normalisation, Relaxation, Setting, Shard, Standings,
    Survey, Taxonomy, Variant, listing, picture, results,
};

const DEFAULT_RESULTS: &str = "relaxations.jsonl";

const EXAMPLES: &str = "\
Examples:
  minsolve relaxations fguv0                            list the classes
  minsolve relaxations ff000 --views 2 --emit specs     write a spec for each minimal class
  minsolve relaxations fguv0 --without 2:45,3:45 --svg pictures
  minsolve relaxations ffuv0 --count --abandon          find the class with the fewest solutions
  seq 8 | parallel minsolve relaxations fguvs --count --abandon --shard {}/8 --results {}.jsonl
  minsolve relaxations fguvs --merge ?.jsonl --results all.jsonl";

/// List, emit, draw and count the depth relaxations of a calibration prior
#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES, group(ArgGroup::new("one").requires("prior")))]
pub struct Args {
    /// Five characters for f, g, u, v, s: the letter if unknown, 1 or 0 if known, and f in second
    /// place for g = f (ff000, fguv0, 11000)
    #[arg(required_unless_present_any = ["merge", "taxonomy"])]
    prior: Option<String>,
    /// 2 or 3
    #[arg(long, default_value_t = 3)]
    views: usize,
    /// Only the class with this number
    #[arg(long, group = "one", value_name = "N")]
    class: Option<usize>,
    /// Only the relaxation that drops these equations; 3:45 is points 4 and 5 in views 1 and 3
    #[arg(long, group = "one", value_name = "EQUATIONS", num_args = 1..)]
    without: Option<Vec<String>>,
    /// Print JSON
    #[arg(long, requires = "prior")]
    json: bool,
    /// Draw each class's coloured graph into this folder
    #[arg(long, value_name = "DIR", requires = "prior")]
    svg: Option<PathBuf>,

    /// Write a spec for each minimal class into this folder
    #[arg(long, value_name = "DIR", requires = "prior", help_heading = "Specs")]
    emit: Option<PathBuf>,
    /// The name of the spec, when there is only one
    #[arg(long, requires = "emit", help_heading = "Specs")]
    name: Option<String>,
    /// How the scale of each view's depths is written
    #[arg(long, value_enum, default_value_t, requires = "emit", help_heading = "Specs")]
    normalisation: Normalisation,
    /// For two views, keep the depths as unknowns in place of the fundamental matrix
    #[arg(long, requires = "emit", help_heading = "Specs")]
    depths: bool,
    /// Write a calibrated formulation that keeps every equation
    #[arg(long, value_enum, group = "one", requires = "emit", help_heading = "Specs")]
    variant: Option<Variant>,

    /// Count solutions by monodromy and rank the classes, resuming from the results file
    #[arg(long, requires = "prior", conflicts_with = "variant", help_heading = "Counting")]
    count: bool,
    /// Give a class up once it exceeds the best count so far
    #[arg(long, requires = "count", help_heading = "Counting")]
    abandon: bool,
    /// Give a class up once it exceeds this many solutions
    #[arg(long, value_name = "N", requires = "count", help_heading = "Counting")]
    bound: Option<usize>,
    /// Run every class, although those of one family have the same count
    #[arg(long, requires = "count", help_heading = "Counting")]
    each_class: bool,
    /// Do only share I of N
    #[arg(long, value_name = "I/N", requires = "count", help_heading = "Counting")]
    shard: Option<Shard>,
    /// Stop counting after this long [default: never]
    #[arg(long, value_name = "SECONDS", requires = "count", help_heading = "Counting")]
    max_seconds: Option<u32>,
    /// Threads for each class [default: all cores]
    #[arg(long, value_name = "N", requires = "count", help_heading = "Counting")]
    threads: Option<NonZeroU16>,
    /// The results file [default with --count, --merge or --taxonomy: relaxations.jsonl]
    #[arg(long, value_name = "FILE", help_heading = "Counting")]
    results: Option<PathBuf>,
    /// First add the results in these files to the results file
    #[arg(long, value_name = "FILE", num_args = 1.., help_heading = "Counting")]
    merge: Vec<PathBuf>,
    /// Write a Markdown page on all priors from the results file, with a folder of pictures
    #[arg(long, value_name = "PAGE.md", conflicts_with = "prior", help_heading = "Counting")]
    taxonomy: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let setting = args.prior.as_ref().map(|prior| Setting::new(prior.parse()?, args.views));
    let setting = setting.transpose()?;
    let file = args.results.as_deref().unwrap_or(Path::new(DEFAULT_RESULTS));
    if !args.merge.is_empty() {
        let added = results::merge(file, &args.merge)?;
        eprintln!("results added to {}: {added}", file.display());
    }
    match (setting, &args.taxonomy) {
        (Some(setting), _) => classify(args, &Classes::new(setting)?, file),
        (None, Some(page)) => write_taxonomy(page, file),
        (None, None) => Ok(()),
    }
}

fn classify(args: &Args, classes: &Classes, file: &Path) -> Result<()> {
    let only = match (args.class, &args.without) {
        (Some(number), _) => Some(classes.numbered(number)?.clone()),
        (_, Some(labels)) => {
            Some(classes.represented_by(Relaxation::parse(classes.setting, &labels.join(" "))?))
        }
        _ => None,
    };
    let only = only.as_ref();
    let shown: Vec<&Class> = only.map_or_else(|| classes.all.iter().collect(), |class| vec![class]);
    if let Some(Class { number, kind: Kind::Undetermined(freedom), .. }) = only
        && (args.count || args.emit.is_some())
    {
        let verdict = listing::undetermined(freedom, classes.setting);
        return Err(Error::new(format!("class {number} is {verdict}"))
            .help("it has infinitely many solutions; choose a class that is listed as minimal"));
    }
    if let Some(folder) = &args.emit {
        let specs = formulations(args, classes.setting, &shown)?;
        write_all(folder, specs.iter().map(|spec| (format!("{}.yaml", spec.name()), spec.spec())))?;
    }
    if let Some(folder) = &args.svg {
        let draw = |class: &&Class| {
            let name = format!("{}.svg", default_name(classes.setting, class));
            (name, picture::svg(class.representative))
        };
        write_all(folder, shown.iter().map(draw))?;
    }
    if args.count {
        let Args { each_class, abandon, bound, .. } = *args;
        let (shard, seconds) = (args.shard.unwrap_or_default(), args.max_seconds.map(f64::from));
        let threads = args.threads.map_or(0, |threads| threads.get().into());
        let results = file;
        Survey { classes, results, only, each_class, shard, abandon, bound, seconds, threads }
            .run()?;
    }
    let is_ranking = args.count || !args.merge.is_empty();
    let records = if is_ranking || args.results.is_some() { results::read(file)? } else { vec![] };
    let standings = Standings::new(classes, &records);
    super::print(&match (args.json, is_ranking) {
        (true, _) => listing::json(&standings, &shown).to_string(),
        (false, true) if only.is_none() => listing::ranking(&standings),
        (false, _) => listing::table(&standings, &shown),
    })
}

fn formulations(args: &Args, setting: Setting, shown: &[&Class]) -> Result<Vec<Formulation>> {
    let minimal: Vec<_> = shown.iter().filter(|class| class.family().is_some()).collect();
    args.name.as_deref().map(check_solver_name).transpose()?;
    Ok(match (args.variant, &args.name) {
        (Some(variant), name) => {
            let name = name.as_deref().unwrap_or(variant.default_name());
            vec![Formulation::variant(name, setting, variant, args.normalisation)?]
        }
        (None, Some(_)) if minimal.len() > 1 => {
            let message = format!("--name names one spec, and there are {}", minimal.len());
            return Err(Error::new(message).help("choose a class with --class or --without"));
        }
        (None, name) => (minimal.iter())
            .map(|class| {
                let name = name.clone().unwrap_or_else(|| default_name(setting, class));
                let spec = Formulation::new(&name, class.representative, args.normalisation);
                if args.depths { spec } else { spec.without_depths() }
            })
            .collect(),
    })
}

fn default_name(Setting { prior, views, .. }: Setting, class: &Class) -> String {
    format!("autocal_{prior}_{views}view_class{}", class.number)
}

fn write_all(folder: &Path, files: impl Iterator<Item = (String, String)>) -> Result<()> {
    let mut written = 0;
    for (name, text) in files {
        write_atomically(&folder.join(name), text.as_bytes())?;
        written += 1;
    }
    eprintln!("files written to {}: {written}", folder.display());
    Ok(())
}

fn write_taxonomy(page: &Path, file: &Path) -> Result<()> {
    let folder = page.with_extension("");
    let name = folder.file_name().filter(|_| folder != page).ok_or_else(|| {
        Error::new(format!("{} is not a name for a page", page.display()))
            .help("give it an extension, as in relaxations.md; the pictures go into relaxations/")
    })?;
    let taxonomy = Taxonomy::new(&results::read(file)?, &name.to_string_lossy())?;
    write_all(&folder, taxonomy.pictures.into_iter())?;
    write_atomically(
        page,
        crate::emit::render(minsolve_templates::TAXONOMY, &taxonomy.context).as_bytes(),
    )
}
