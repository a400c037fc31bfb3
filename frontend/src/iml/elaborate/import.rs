//! `import`, `use` and their kin: finding a file, and reading it once.

use std::mem::{replace, take};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Run;
use crate::iml::driver::{Import, Origin};
use crate::iml::error::{Error, Result, Span};
use crate::iml::limits::MODULE_NESTING;
use crate::iml::scope::{Module, Scope};
use crate::iml::source::Source;
use crate::iml::syntax::ast::{Attribute, ExprKind, Item, Literal, Name};
use crate::iml::syntax::parse;

pub fn is_import(directive: &Attribute) -> bool {
    matches!(
        &*directive.name.name,
        "import" | "use" | "mod_use" | "require_use" | "require_mod_use"
    )
}

/// What a directive asks for.
struct Request {
    /// None for `use`, which includes the text in place.
    module: Option<Name>,
    /// The file's possible paths, relative to some folder. The first is shown in messages.
    paths: Vec<PathBuf>,
    /// The file may be in any folder of the same dune project.
    in_library: bool,
    span: Span,
}

fn capitalised_stem(path: &Path) -> Name {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut characters = stem.chars().map(|it| if it.is_alphanumeric() { it } else { '_' });
    let first = characters.next().map(|first| first.to_ascii_uppercase());
    first.into_iter().chain(characters).collect::<String>().into()
}

fn request(directive: &Attribute) -> Result<Request> {
    let kind = &*directive.name.name;
    let malformed = || {
        Error::new(directive.span, format!("`{kind}` needs a path in quotes"))
            .help("write `[@@@import \"file.iml\"]`, or `[@@@import Name, \"file.iml\"]`")
    };
    let parts = directive.payload.as_ref().ok_or_else(malformed)?.components();
    let (chosen, path) = match (&parts[0].kind, parts.get(1)) {
        (ExprKind::Constructor(name, None), Some(path)) => (Some(name.last.name.clone()), path),
        _ => (None, &parts[0]),
    };
    let ExprKind::Literal(Literal::String(text)) = &path.kind else { return Err(malformed()) };
    let (text, span) = (String::from_utf8_lossy(text), path.span);
    if let Some(library) = text.strip_prefix("dune:").or(text.strip_prefix("findlib:")) {
        let inner = parts.get(2).and_then(|third| match &third.kind {
            ExprKind::Constructor(name, None) => Some(name.last.name.clone()),
            _ => None,
        });
        let module = chosen.unwrap_or_else(|| capitalised_stem(Path::new(library)));
        let stem = inner.unwrap_or_else(|| module.clone());
        let lowered =
            stem.char_indices().map(|(at, it)| if at == 0 { it.to_ascii_lowercase() } else { it });
        let stems = [lowered.collect(), stem.to_string(), stem.to_lowercase()];
        let paths = stems.iter().map(|stem| format!("{stem}.iml").into()).collect();
        return Ok(Request { module: Some(module), paths, in_library: true, span });
    }
    let (exact, extended) = (PathBuf::from(&*text), PathBuf::from(format!("{text}.iml")));
    let paths = if kind.starts_with("require") { vec![extended] } else { vec![exact, extended] };
    let is_module = !matches!(kind, "use" | "require_use");
    let module = is_module.then(|| chosen.unwrap_or_else(|| capitalised_stem(&paths[0])));
    Ok(Request { module, paths, in_library: false, span })
}

/// The module that a directive binds, if it binds one.
pub fn module_name(directive: &Attribute) -> Option<Name> {
    is_import(directive).then(|| request(directive).ok()?.module)?
}

/// The folders beside and inside `folder` that hold a dune library.
fn library_folders(folder: &Path) -> Vec<PathBuf> {
    let parents = [folder.join("."), folder.join("..")];
    let entries = parents.iter().filter_map(|parent| parent.read_dir().ok()).flatten().flatten();
    let mut folders: Vec<_> =
        entries.map(|entry| entry.path()).filter(|it| it.join("dune").is_file()).collect();
    folders.sort();
    folders
}

impl Run<'_> {
    pub(super) fn import(&mut self, directive: &Attribute) -> Result<Scope> {
        let request = request(directive)?;
        let (path, identity) = self.locate(&request)?;
        let is_shared = &*directive.name.name == "import";
        let known = self.state.imported.get(&identity).filter(|_| is_shared).cloned();
        let (source, contents) = match known {
            Some(known) => known,
            None => self.read_anew(&identity, &path, &request, is_shared)?,
        };
        if is_shared {
            self.state.imported.insert(identity, (source.clone(), contents.clone()));
        }
        let module = request.module.as_deref().map(String::from);
        self.import = Some(Import { module, is_shared, source });
        let mut defined = Scope::default();
        if let Some(name) = request.module {
            defined.modules.insert(name, Ok(Module::Structure(contents)));
        }
        Ok(defined)
    }

    /// If a chain of imports is too long, only its first import is refused.
    fn read_anew(
        &mut self,
        identity: &Path,
        path: &Path,
        request: &Request,
        is_shared: bool,
    ) -> Result<(Arc<Source>, Arc<Scope>)> {
        let is_first = self.reading.len() <= 1;
        if self.depth >= MODULE_NESTING {
            self.too_deep = Some(path.into());
        }
        let outcome = self.deeper(request.span, |run| {
            run.enter(identity, path, request.span)?;
            let contents = run.read(path, request, is_shared);
            run.reading.pop();
            contents.map(|(source, contents)| (source, Arc::new(contents)))
        });
        let deepest = if is_first { self.too_deep.take() } else { self.too_deep.clone() };
        let Some(deepest) = deepest else { return outcome };
        let message = format!(
            "this leads through more than {MODULE_NESTING} imports and modules, to `{}`",
            deepest.display()
        );
        Err(Error::new(request.span, message)
            .help("import the files at the far end first, so that the chain is shorter"))
    }

    /// The file's path, and what identifies it.
    fn locate(&mut self, request: &Request) -> Result<(PathBuf, PathBuf)> {
        let own = self.source.path().parent().unwrap_or(Path::new("")).to_owned();
        let mut folders = vec![own.clone()];
        folders.extend(self.state.search_path.iter().cloned());
        if request.in_library {
            folders.extend(library_folders(&own));
        }
        folders.push(PathBuf::new());
        for path in folders.iter().flat_map(|folder| request.paths.iter().map(|it| folder.join(it)))
        {
            if let Ok(identity) = self.driver.identify(&path) {
                return Ok((path, identity));
            }
        }
        let message = format!("cannot find the file `{}`", request.paths[0].display());
        Err(Error::new(request.span, message).help(
            "it is sought beside the importing file, then in each folder given with `-I`, then in \
             the working directory",
        ))
    }

    /// Notes that a file is being read, unless it already is.
    fn enter(&mut self, identity: &Path, path: &Path, span: Span) -> Result<()> {
        if self.reading.is_empty() {
            let main = self.source.path().to_owned();
            self.reading.push((self.driver.identify(&main).unwrap_or_default(), main));
        }
        if let Some(first) = self.reading.iter().position(|(other, _)| other == identity) {
            let cycle = self.reading[first..].iter().map(|(_, path)| &**path).chain([path]);
            let cycle: Vec<_> = cycle.map(|path| path.display().to_string()).collect();
            return Err(Error::new(span, format!("imports form a cycle: {}", cycle.join(" -> ")))
                .help("move what these files share into another one"));
        }
        self.reading.push((identity.to_owned(), path.to_owned()));
        Ok(())
    }

    fn read(
        &mut self,
        path: &Path,
        request: &Request,
        is_shared: bool,
    ) -> Result<(Arc<Source>, Scope)> {
        let unreadable = |why: String| {
            Error::new(request.span, format!("cannot read `{}`: {why}", path.display()))
        };
        let bytes = self.driver.read(path).map_err(|error| unreadable(error.to_string()))?;
        let source = Source::decode(path, &bytes).map_err(|error| unreadable(error.message))?;
        let items = parse(source.text());
        if is_shared {
            let prefix = format!("{}.", capitalised_stem(path));
            return Ok((source.clone(), self.apart(source, Origin::Imported, prefix, &items)));
        }
        self.expand(request.span)?;
        let outer_source = replace(&mut self.source, source);
        let mut contents = Scope::default();
        match &request.module {
            Some(name) => contents = self.named(name, |run| run.inner_structure(&items)),
            None => items.iter().for_each(|item| self.item(item)),
        }
        Ok((replace(&mut self.source, outer_source), contents))
    }

    /// Elaborates a file that sees only the prelude, and gives what it defines.
    pub(super) fn apart(
        &mut self,
        source: Arc<Source>,
        origin: Origin,
        prefix: String,
        items: &[Item],
    ) -> Scope {
        let source = replace(&mut self.source, source);
        let origin = replace(&mut self.origin, origin);
        let prefix = replace(&mut self.prefix, prefix);
        let settings = take(&mut self.state.settings);
        let contents = self.structure(items, Scope::default());
        (self.source, self.origin, self.prefix) = (source, origin, prefix);
        self.state.settings = settings;
        contents
    }
}
