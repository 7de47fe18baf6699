//! Imports point down, and no files import each other. `docs/architecture.md` draws the layers.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};
use syn::{Item, UseTree, Visibility};

/// From the top. Each may import only those after it.
const LAYERS: [&str; 20] = [
    "cli",
    "web",
    "render",
    "api",
    "review",
    "reconcile",
    "valuation",
    "record",
    "history",
    "census",
    "replay",
    "import",
    "actuarial",
    "plan",
    "figure",
    "event",
    "progress",
    "money",
    "calendar",
    "error",
];

/// A module or an item, from the crate's root.
type Name = Vec<String>;

/// One source file, without its tests.
#[derive(Default)]
struct Module {
    /// What it names in order to use it, as written.
    uses: Vec<Name>,
    /// What it only passes on, by the name that it goes under.
    reexports: BTreeMap<String, Name>,
}

fn is_test_only(attributes: &[syn::Attribute]) -> bool {
    let mut lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.any(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

fn leaves(tree: &UseTree, mut path: Name, found: &mut Vec<Name>) {
    match tree {
        UseTree::Path(step) => {
            path.push(step.ident.to_string());
            leaves(&step.tree, path, found);
        }
        UseTree::Name(syn::UseName { ident }) | UseTree::Rename(syn::UseRename { ident, .. }) => {
            path.extend((ident != "self").then(|| ident.to_string()));
            found.push(path);
        }
        UseTree::Glob(_) => found.push(path),
        UseTree::Group(group) => group.items.iter().for_each(|it| leaves(it, path.clone(), found)),
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        let mut found = Vec::new();
        leaves(&item.tree, Vec::new(), &mut found);
        match item.vis {
            _ if is_test_only(&item.attrs) => (),
            Visibility::Inherited => self.uses.extend(found),
            _ => self.reexports.extend(found.into_iter().map(|it| (it[it.len() - 1].clone(), it))),
        }
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        if !is_test_only(&item.attrs) {
            visit::visit_item_mod(self, item);
        }
    }

    fn visit_visibility(&mut self, _: &Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        self.uses.push(path.segments.iter().map(|step| step.ident.to_string()).collect());
        visit::visit_path(self, path);
    }
}

struct Crate(BTreeMap<Name, Module>);

impl Crate {
    fn read(source: &str) -> Self {
        let mut found = Self(BTreeMap::new());
        found.add(&Path::new(env!("CARGO_MANIFEST_DIR")).join(source), Vec::new());
        found
    }

    fn add(&mut self, source: &Path, name: Name) {
        let place = source.join(name.join("/"));
        let files = [place.join("lib.rs"), place.join("mod.rs"), place.with_extension("rs")];
        let text = files.iter().find_map(|file| std::fs::read_to_string(file).ok()).unwrap();
        let file = syn::parse_file(&text).unwrap();
        for item in &file.items {
            if let Item::Mod(inner) = item
                && inner.content.is_none()
                && !is_test_only(&inner.attrs)
            {
                self.add(source, [&name[..], &[inner.ident.to_string()]].concat());
            }
        }
        self.0.entry(name).or_default().visit_file(&file);
    }

    /// The file that defines what `path` names in the module `from`; `None` outside the crate.
    fn definer(&self, from: &Name, path: &[String]) -> Option<Name> {
        let mut at = from.clone();
        for (position, step) in path.iter().enumerate() {
            let inner = [&at[..], std::slice::from_ref(step)].concat();
            match step.as_str() {
                "crate" => at.clear(),
                "super" => _ = at.pop(),
                "self" => (),
                // A lone word that is also a module's name is a variable.
                _ if path.len() > 1 && self.0.contains_key(&inner) => at = inner,
                _ => {
                    return match self.0[&at].reexports.get(step).filter(|it| it.len() > 1) {
                        Some(original) => self.definer(&at, original),
                        None => (position > 0).then_some(at),
                    };
                }
            }
        }
        Some(at)
    }

    fn imports(&self) -> BTreeMap<Name, BTreeSet<Name>> {
        let of = |(name, module): (&Name, &Module)| {
            let used = module.uses.iter().filter_map(|path| self.definer(name, path));
            (name.clone(), used.filter(|used| used != name).collect())
        };
        self.0.iter().map(of).collect()
    }
}

/// The imports that lead back to the file that makes them.
fn circles(imports: &BTreeMap<Name, BTreeSet<Name>>) -> Vec<String> {
    let reaches = |from: &Name, to: &Name| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(name) = pending.pop() {
            pending.extend(imports[name].iter().filter(|next| seen.insert(*next)));
        }
        seen.contains(to)
    };
    let pairs = imports.iter().flat_map(|(name, used)| used.iter().map(move |used| (name, used)));
    let circular = pairs.filter(|(name, used)| reaches(used, name));
    circular.map(|(name, used)| format!("{} imports {}", name.join("/"), used.join("/"))).collect()
}

#[test]
fn imports_point_down() {
    let depth = |name: &Name| {
        let depth = LAYERS.iter().position(|layer| *layer == name[0]);
        depth.unwrap_or_else(|| panic!("{} is in no layer", name[0]))
    };
    let mut upward = Vec::new();
    for (name, used) in Crate::read("src").imports() {
        if name.first().is_some_and(|top| top != "fuzzing") {
            let above = used.iter().filter(|used| depth(used) < depth(&name));
            upward
                .extend(above.map(|used| format!("{} imports {}", name.join("/"), used.join("/"))));
        }
    }
    assert!(upward.is_empty(), "{}", upward.join("\n"));
}

#[test]
fn no_files_import_each_other() {
    let found = ["src", "ledger/src"].map(|source| circles(&Crate::read(source).imports()));
    assert!(found.concat().is_empty(), "{}", found.concat().join("\n"));
}

#[test]
fn the_command_line_and_the_browser_name_only_the_library_and_no_other_part_knows_a_terminal() {
    let found = Crate::read("src");
    let mut faults = Vec::new();
    for (name, module) in found.0.iter().filter(|(name, _)| !name.is_empty()) {
        for path in module.uses.iter().chain(module.reexports.values()) {
            let is_wrong = match (name[0].as_str(), path[0].as_str()) {
                ("cli" | "web", "crate") => {
                    path.get(1).is_some_and(|it| LAYERS[4..].contains(&it.as_str()))
                }
                ("cli" | "web", "vested_ledger") => true,
                ("cli", _) => false,
                (_, other) => ["clap", "clap_complete", "indicatif"].contains(&other),
            };
            faults
                .extend(is_wrong.then(|| format!("{} names {}", name.join("/"), path.join("::"))));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_circle_is_found_through_a_reexport() {
    let sources = [
        ("", "pub use b::Thing;"),
        ("a", "use crate::Thing; #[cfg(test)] mod tests { use crate::c::Other; }"),
        ("b", "fn f() { super::a::g(); }"),
        ("c", "use crate::a::g;"),
    ];
    let module = |(name, text): (&str, &str)| {
        let mut module = Module::default();
        module.visit_file(&syn::parse_file(text).unwrap());
        (name.split_terminator('/').map(String::from).collect(), module)
    };
    assert_eq!(
        circles(&Crate(sources.map(module).into()).imports()),
        ["a imports b", "b imports a"]
    );
}
