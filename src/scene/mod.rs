//! Scene files: reading, evaluating at any precision, and editing.

pub(crate) mod animation;
pub(crate) mod color;
mod curve;
pub(crate) mod edit;
pub(crate) mod error;
mod expression;
mod gallery;
pub(crate) mod group;
pub(crate) mod numbers;
mod pencil;
mod polynomial;
pub(crate) mod style;
pub(crate) mod surface;
pub(crate) mod text;
pub(crate) mod time;
pub(crate) mod track;
mod transform;
pub(crate) mod tree;
pub(crate) mod view;

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use crate::geometry::{Curve, Locus, Patch};
use crate::subdivision::Address;
use animation::Animation;
pub use error::SceneError;
use error::{Diagnostic, Parsed, quoted, suggestion};
use group::{Group, Key, Member, Quality, Section, Shape};
use surface::{MAX_SURFACES, Surface};
use time::Moment;
use tree::Value;
pub use view::Theme;
use view::{Canvas, View};

const FORMAT_VERSION: u32 = 1;
/// The `count` of a pencil that chooses no members.
pub(crate) const DEFAULT_MEMBERS: u32 = 24;
pub(crate) const MAX_CURVES: u32 = 1_000_000;

/// The scene that another was edited from, and how carefully to evaluate what changed.
type Earlier<'a> = Option<(&'a Scene, Quality)>;

/// A scene file as it was read.
#[derive(Clone, Debug)]
struct Source {
    file: Arc<str>,
    text: Arc<str>,
    tree: Arc<Value>,
    animation: Option<Arc<Animation>>,
}

/// A scene: curves, pencils, surfaces, a view, a canvas and an animation, as `docs/scenes.md` describes them.
///
/// It keeps its numbers as they were written, and evaluates them as precisely as a view needs.
///
/// ```
/// let text = r#"
///     [[curve]]
///     name = "quarter"
///     control = [[1, 0], { point = [1, 1], weight = "sqrt(2)/2" }, [0, 1]]
/// "#;
/// let scene = massic::Scene::parse("example", text)?;
/// let (name, arc) = scene.arcs().next().expect("one curve");
/// assert_eq!((name, arc.degree()), ("quarter", 2));
/// # Ok::<(), massic::SceneError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scene {
    source: Source,
    pub(crate) moment: Moment,
    /// The source's tree with the animation's values at that moment written in.
    tree: Arc<Value>,
    /// The groups at several moments, if a fitted view must show them all.
    fitted: Option<Arc<[Arc<Group>]>>,
    /// Likewise the surfaces, whose reach also sets the eye's distance.
    fitted_surfaces: Option<Arc<[Surface]>>,
    pub(crate) warnings: Vec<String>,
    title: String,
    pub(crate) view: View,
    pub(crate) canvas: Canvas,
    /// The curves, then the pencils.
    pub(crate) groups: Vec<Arc<Group>>,
    /// With any, the scene is seen in space.
    pub(crate) surfaces: Vec<Surface>,
}

impl Scene {
    /// Reads a scene file in UTF-8, UTF-16 or Windows-1252.
    ///
    /// # Errors
    /// If the file cannot be read or is not a valid scene.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, SceneError> {
        let file = path.as_ref().display().to_string();
        let decoded = text::decode(&file, &text::read_bytes(path.as_ref())?, None)?;
        let mut scene = Self::parse(&file, &decoded.text)?;
        scene.warnings.extend(decoded.warning);
        Ok(scene)
    }

    /// Reads a scene from its text. Messages call it `file`.
    ///
    /// # Errors
    /// If the text is not a valid scene.
    pub fn parse(file: &str, text: &str) -> Result<Self, SceneError> {
        Self::from_text(file.into(), text.into(), None)
    }

    /// The scene of this name that is built into the crate.
    ///
    /// # Errors
    /// If there is none of that name.
    pub fn built_in(name: &str) -> Result<Self, SceneError> {
        let Some((name, text)) = gallery::SCENES.iter().find(|(known, _)| *known == name) else {
            let hint = suggestion(name, &Self::built_in_names().collect::<Vec<&str>>());
            return Err(SceneError::of_file(
                name,
                format!("no built-in scene has this name; {hint}"),
            ));
        };
        Self::parse(name, text)
    }

    /// The names of the built-in scenes, the default first.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        gallery::SCENES.iter().map(|(name, _)| *name)
    }

    /// The scene's `title`, which may be empty.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The text that the scene was read from.
    pub fn text(&self) -> &str {
        &self.source.text
    }

    /// What the reader should be told although the scene is valid, such as an equation that no
    /// point satisfies.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The name and arc of each curve and each member of a pencil, rounded to `f64`. Lines and
    /// points that come from a degenerate equation have no arc and are left out.
    pub fn arcs(&self) -> impl Iterator<Item = (&str, Curve)> {
        self.members()
            .filter_map(|(_, member)| Some((member.name.as_str(), member.shape.arc()?.to_f64())))
    }

    /// The name of each `[[patch]]` with its patch, or with each of its patches if a box cuts it apart.
    pub fn patches(&self) -> impl Iterator<Item = (&str, &Patch)> {
        self.surfaces
            .iter()
            .flat_map(|surface| surface.patches.iter().map(|patch| (surface.name.as_str(), patch)))
    }

    /// The same scene seen about `center`, with `height` world units over the picture's height.
    /// Each is a number or an expression, as in a file. A [`Renderer`](crate::Renderer) that drew
    /// this scene draws the result without evaluating the curves again.
    ///
    /// # Errors
    /// If an expression is wrong, or the height is outside its limits.
    pub fn looking_at(&self, center: [&str; 2], height: &str) -> Result<Self, SceneError> {
        let center = Value::made(tree::Kind::List(center.map(Value::of_text).into()));
        self.with_view(&Value::of_table([("center", center), ("height", Value::of_text(height))]))
    }

    /// Like [`Self::looking_at`], with the camera on the node `depth` levels down `address` in the
    /// tree of the curve called `curve`. `is_affine` keeps the node's triangle a fixed shape.
    ///
    /// # Errors
    /// If there is no such curve, or the depth is past the address's end or the limit.
    pub fn following(
        &self,
        curve: &str,
        address: &Address,
        depth: f64,
        is_affine: bool,
    ) -> Result<Self, SceneError> {
        let frame = if is_affine { "affine" } else { "similar" };
        let texts = [
            ("curve", curve),
            ("address", &address.to_string()),
            ("depth", &depth.to_string()),
            ("frame", frame),
        ];
        let follow = Value::of_table(texts.map(|(key, text)| (key, Value::of_text(text))));
        self.with_view(&Value::of_table([("follow", follow)]))
    }

    fn with_view(&self, table: &Value) -> Result<Self, SceneError> {
        let view = self.read_view(table);
        Ok(Self {
            view: view
                .map_err(|diagnostic| SceneError::of_file(&self.source.file, diagnostic.cause))?,
            ..self.clone()
        })
    }

    pub(crate) fn file(&self) -> &str {
        &self.source.file
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = (&Arc<Group>, &Member)> {
        self.groups.iter().flat_map(|group| group.members.iter().map(move |member| (group, member)))
    }

    /// The positions of the group and the member with this name, or of the first.
    pub(crate) fn find(&self, name: Option<&str>) -> Result<(usize, usize), String> {
        let position = |(index, group): (usize, &Arc<Group>)| -> Option<(usize, usize)> {
            let is_wanted = |member: &Member| name.is_none_or(|name| name == member.name);
            Some((index, group.members.iter().position(is_wanted)?))
        };
        self.groups.iter().enumerate().find_map(position).ok_or_else(|| {
            let known: Vec<&str> = self.members().take(30).map(|(_, m)| m.name.as_str()).collect();
            match name.filter(|_| !known.is_empty()) {
                Some(name) => {
                    format!("no curve is called {}; {}", quoted(name), suggestion(name, &known))
                }
                None => "the scene has no curve".into(),
            }
        })
    }

    /// A group with at least `bits` trusted bits.
    pub(crate) fn precise_group(
        &self,
        index: usize,
        bits: usize,
    ) -> Result<Arc<Group>, SceneError> {
        let group = &self.groups[index];
        match self.table_of(group).filter(|_| group.precision.trusted < bits) {
            None => Ok(group.clone()),
            Some(table) => Group::read(table, (group.section, group.index), bits, Quality::Exact)
                .map(Arc::new)
                .map_err(|diagnostic| {
                    SceneError::at(&self.source.file, &self.source.text, diagnostic)
                }),
        }
    }

    /// The scene after changes to its text. Groups that did not change are not evaluated again.
    pub(crate) fn edited(&self, edits: &[edit::Edit], finish: Quality) -> Result<Self, SceneError> {
        Self::from_text(
            self.source.file.clone(),
            edit::apply(&self.source.text, edits).into(),
            Some((self, finish)),
        )
    }

    /// The value that the keys lead to from the top of the file, at the scene's moment.
    pub(crate) fn value_at(&self, keys: &[Key]) -> Option<&Value> {
        reach(&self.tree, keys)
    }

    /// Like [`Self::value_at`], with no animation.
    pub(crate) fn written_at(&self, keys: &[Key]) -> Option<&Value> {
        reach(&self.source.tree, keys)
    }

    fn table_of(&self, group: &Group) -> Option<&Value> {
        tables(&self.tree, group.section.key()).ok()?.get(group.index)
    }

    fn from_text(file: Arc<str>, text: Arc<str>, earlier: Earlier<'_>) -> Result<Self, SceneError> {
        let read = || -> Parsed<Self> {
            refuse_too_many_headers(&text)?;
            let root = tree::parse(&text)?;
            // The version comes first, since a newer format explains any unknown key.
            if let Some(value) = root.get("version")
                && numbers::count(value, "version", 1, u32::MAX)? > FORMAT_VERSION
            {
                return Err(value.diagnostic(format!(
                    "this massic reads scenes up to version {FORMAT_VERSION}: update it"
                )));
            }
            root.with_keys(&[
                "curve",
                "pencil",
                "patch",
                "view",
                "canvas",
                "animation",
                "title",
                "version",
            ])?;
            let animation =
                root.optional("animation", |table| Animation::read(table, &root))?.map(Arc::new);
            let source =
                Source { file: file.clone(), text: text.clone(), tree: Arc::new(root), animation };
            let mut scene = Self::posed(
                source,
                earlier.map(|(scene, _)| scene.moment.clone()).unwrap_or_default(),
                earlier,
            )?;
            // While a point is dragged, the view is fixed and the keys have been checked.
            if earlier.is_none_or(|(_, finish)| finish == Quality::Exact) {
                scene.survey()?;
            }
            Ok(scene)
        };
        read().map_err(|diagnostic| SceneError::at(&file, &text, diagnostic))
    }

    fn posed(source: Source, moment: Moment, earlier: Earlier<'_>) -> Parsed<Self> {
        let mut root = source.tree.clone();
        let mut subtitles = Vec::new();
        if let Some(animation) = &source.animation {
            // Without the keys, which may be many, and need no copy.
            let entries = root.entries().iter().filter(|entry| &*entry.key != "animation").cloned();
            root = Arc::new(Value::made(tree::Kind::Table(entries.collect())));
            animation.pose(Arc::make_mut(&mut root), moment.time, &moment.held)?;
            subtitles = animation.captions_at(moment.time);
        }
        let mut scene = Self {
            source,
            moment,
            fitted: None,
            fitted_surfaces: None,
            surfaces: Vec::new(),
            warnings: Vec::new(),
            title: root.optional("title", Value::text)?.unwrap_or("").into(),
            view: View::FITTED,
            canvas: Canvas {
                subtitles,
                ..root.optional("canvas", Canvas::read)?.unwrap_or_default()
            },
            groups: read_groups(&root, earlier)?,
            tree: root,
        };
        scene.surfaces = read_surfaces(&scene.tree, &scene.groups)?;
        scene.check_names()?;
        scene.warnings = scene.groups.iter().filter_map(|group| scene.warning(group)).collect();
        if let Some(table) = scene.tree.get("view") {
            scene.view = scene.read_view(table)?;
        }
        Ok(scene)
    }

    fn read_view(&self, table: &Value) -> Parsed<View> {
        if self.is_in_space() {
            return view::Orbit::read(table).map(View::Orbit);
        }
        View::read(table, |name, follow| self.followed(name, follow))
    }

    pub(crate) fn is_in_space(&self) -> bool {
        !self.surfaces.is_empty()
    }

    fn followed(&self, name: Option<&Value>, follow: &Value) -> Parsed<(usize, usize)> {
        let source = name.unwrap_or(follow);
        let (group, member) = self
            .find(name.map(Value::text).transpose()?)
            .map_err(|cause| source.diagnostic(cause))?;
        match &self.groups[group].members[member].shape {
            Shape::Arc(_) => Ok((group, member)),
            Shape::Degenerate(locus) => {
                Err(source.diagnostic(format!("the curve is {locus}, which has no nodes")))
            }
        }
    }

    fn check_names(&self) -> Parsed<()> {
        let mut seen = HashSet::new();
        for (group, member) in self.members() {
            if let Some(table) = self.table_of(group).filter(|_| !seen.insert(&member.name)) {
                let cause = format!("another curve is called {} too", quoted(&member.name));
                return Err(table.get("name").unwrap_or(table).diagnostic(cause));
            }
        }
        for (surface, table) in self.surfaces.iter().zip(tables(&self.tree, "patch")?) {
            if !seen.insert(&surface.name) {
                let cause =
                    format!("a curve or another patch is called {} too", quoted(&surface.name));
                return Err(table.get("name").unwrap_or(table).diagnostic(cause));
            }
        }
        Ok(())
    }

    fn warning(&self, group: &Group) -> Option<String> {
        let [member] = &group.members[..] else { return None };
        let what = match &member.shape {
            Shape::Degenerate(Locus::Empty) => "is empty: no real point satisfies it".into(),
            Shape::Degenerate(locus) => format!("is degenerate: {locus}"),
            Shape::Arc(arc) if arc.controls().iter().all(|control| control.is_vector()) => {
                "has only vectors as controls, so all of it is at infinity".into()
            }
            Shape::Arc(_) => return None,
        };
        Some(format!("{}: {} {what}", self.source.file, quoted(&member.name)))
    }
}

fn reach<'a>(root: &'a Value, keys: &[Key]) -> Option<&'a Value> {
    keys.iter().try_fold(root, |value, key| match *key {
        Key::Name(name) => value.get(name),
        Key::Index(index) => value.list("").ok()?.get(index),
    })
}

fn tables<'a>(root: &'a Value, key: &str) -> Parsed<&'a [Value]> {
    let list = root.get(key);
    list.map_or(Ok(&[]), |list| {
        list.list(&format!("a list of tables: write the header as [[{key}]]"))
    })
}

fn read_surfaces(root: &Value, groups: &[Arc<Group>]) -> Parsed<Vec<Surface>> {
    let tables = tables(root, "patch")?;
    if let Some(table) = tables.get(MAX_SURFACES) {
        return Err(table.diagnostic("the scene has more patches than the limit of 1,000"));
    }
    tables.iter().enumerate().map(|(index, table)| Surface::read(table, index, groups)).collect()
}

pub(crate) fn too_many_curves(span: std::ops::Range<usize>) -> Diagnostic {
    Diagnostic {
        span,
        cause: "the scene has more curves than the limit of 1,000,000 (a million)".into(),
    }
}

/// Refuses an oversized scene before the cost of parsing it.
fn refuse_too_many_headers(text: &str) -> Parsed<()> {
    match text.match_indices("\n[[curve]]").nth(MAX_CURVES as usize) {
        Some((start, header)) => Err(too_many_curves(start + 1..start + header.len())),
        None => Ok(()),
    }
}

fn read_groups(root: &Value, earlier: Earlier<'_>) -> Parsed<Vec<Arc<Group>>> {
    let (curves, pencils) = (tables(root, "curve")?, tables(root, "pencil")?);
    if let Some(table) = curves.get(MAX_CURVES as usize) {
        return Err(too_many_curves(table.span.clone()));
    }
    let mut total = curves.len();
    for table in pencils {
        total += table.optional("count", pencil::read_count)?.unwrap_or(1) as usize;
        if total > MAX_CURVES as usize {
            return Err(too_many_curves(table.span.clone()));
        }
    }
    let read = |position: usize| -> Parsed<Arc<Group>> {
        let (section, index, table) = match position.checked_sub(curves.len()) {
            None => (Section::Curve, position, &curves[position]),
            Some(index) => (Section::Pencil, index, &pencils[index]),
        };
        let finish = earlier.map_or(Quality::Exact, |(_, finish)| finish);
        let unchanged = earlier.and_then(|(scene, _)| {
            let first = scene.groups.partition_point(|group| group.section < section);
            let group = scene.groups.get(first + index).filter(|group| group.section == section)?;
            (group.finish >= finish && scene.table_of(group)? == table).then_some(group)
        });
        unchanged.map_or_else(
            || Group::read(table, (section, index), 0, finish).map(Arc::new),
            |group| Ok(group.clone()),
        )
    };
    // Collected in two steps, so that the error reported is the first in the file.
    let outcomes: Vec<Parsed<Arc<Group>>> =
        (0..curves.len() + pencils.len()).into_par_iter().with_min_len(32).map(read).collect();
    outcomes.into_iter().collect()
}
