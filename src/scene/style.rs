//! What is drawn of a curve or a pencil, and how.

use super::color::Color;
use super::error::Parsed;
use super::numbers::{Numbers, setting};
use super::tree::Value;
use crate::geometry::{Arithmetic, Big};
use crate::subdivision::{MAX_DEPTH, Scheme};

pub(super) const KEYS: [&str; 15] = [
    "name",
    "whole",
    "depth",
    "scheme",
    "show",
    "color",
    "width",
    "opacity",
    "vertex_color",
    "tangent_color",
    "addresses",
    "t",
    "step",
    "hidden",
    "layer_opacity",
];

pub(crate) const DEFAULT_DEPTH: u32 = 3;

/// One of the things that `show` can list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Show {
    Curve,
    Control,
    Given,
    Vertices,
    Tangents,
    Dots,
    Triangles,
    Asymptotes,
    Labels,
    Center,
    Foci,
    Axes,
    Directrices,
    DirectorCircles,
    OsculatingCircle,
    Construction,
    Canonical,
    Casteljau,
    Envelope,
    LongestEdge,
}

pub(crate) const SHOW_NAMES: [(&str, Show); 20] = [
    ("curve", Show::Curve),
    ("control", Show::Control),
    ("given", Show::Given),
    ("vertices", Show::Vertices),
    ("tangents", Show::Tangents),
    ("dots", Show::Dots),
    ("triangles", Show::Triangles),
    ("asymptotes", Show::Asymptotes),
    ("labels", Show::Labels),
    ("center", Show::Center),
    ("foci", Show::Foci),
    ("axes", Show::Axes),
    ("directrices", Show::Directrices),
    ("director-circles", Show::DirectorCircles),
    ("osculating-circle", Show::OsculatingCircle),
    ("construction", Show::Construction),
    ("canonical", Show::Canonical),
    ("casteljau", Show::Casteljau),
    ("envelope", Show::Envelope),
    ("longest-edge", Show::LongestEdge),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ShowSet(u32);

impl ShowSet {
    pub fn has(self, show: Show) -> bool {
        self.0 >> show as u32 & 1 == 1
    }

    /// As a scene lists it with both polygons added, unless it shows a subdivision already.
    pub(super) fn with_a_polygon(self) -> Option<impl Iterator<Item = &'static str>> {
        let has_one = [Show::Vertices, Show::Tangents, Show::Triangles, Show::Envelope]
            .into_iter()
            .any(|show| self.has(show));
        (!has_one).then(|| self.names_with(Show::Vertices, true).chain(["tangents"]))
    }

    /// As a scene lists it, with one thing added or taken away.
    pub fn names_with(self, changed: Show, is_on: bool) -> impl Iterator<Item = &'static str> {
        let is_listed =
            move |(_, show): &(&str, Show)| if *show == changed { is_on } else { self.has(*show) };
        SHOW_NAMES.into_iter().filter(is_listed).map(|(name, _)| name)
    }
}

impl FromIterator<Show> for ShowSet {
    fn from_iter<I: IntoIterator<Item = Show>>(shows: I) -> Self {
        Self(shows.into_iter().fold(0, |bits, show| bits | 1 << show as u32))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Style {
    pub depth: Option<u32>,
    /// How far the next level has grown: the fraction of the depth.
    pub growth: f64,
    pub scheme: Scheme,
    /// Whether the affine scheme's points are found with ruler and compass.
    pub by_compass: bool,
    pub show: ShowSet,
    pub is_hidden: bool,
    pub color: Option<Color>,
    pub vertex_color: Option<Color>,
    pub tangent_color: Option<Color>,
    pub width: Option<f64>,
    pub opacity: f64,
    pub layer_opacity: Vec<(Show, f64)>,
    /// Whether `labels` includes the addresses of the subdivision's points.
    pub addresses: bool,
    /// The parameter of de Casteljau's triangle and of the osculating circle.
    pub t: Big,
    /// How many steps of a construction are drawn; a fraction fades the last one in.
    pub step: Option<f64>,
}

impl Style {
    pub(super) fn read(table: &Value, default_show: &[Show], numbers: &Numbers) -> Parsed<Self> {
        let schemes = [
            ("affine", (Scheme::Affine, false)),
            ("projective", (Scheme::Projective, false)),
            ("compass", (Scheme::Affine, true)),
        ];
        let (scheme, by_compass) =
            table.optional("scheme", |value| value.choice("scheme", &schemes))?.unwrap_or_default();
        let read_show = |list: &Value| -> Parsed<ShowSet> {
            let names = list.list("a list such as [\"curve\", \"control\"]")?;
            names.iter().map(|name| name.choice("thing to show", &SHOW_NAMES)).collect()
        };
        let read_opacities = |layers: &Value| -> Parsed<Vec<(Show, f64)>> {
            let given =
                SHOW_NAMES.into_iter().filter_map(|(name, show)| Some((show, layers.get(name)?)));
            layers.with_keys(&SHOW_NAMES.map(|(name, _)| name))?;
            given.map(|(show, value)| Ok((show, setting(value, "opacity", 0.0, 1.0)?))).collect()
        };
        let depth =
            table.optional("depth", |value| setting(value, "depth", 0.0, MAX_DEPTH.into()))?;
        Ok(Self {
            depth: depth.map(|depth| depth as u32),
            growth: depth.map_or(0.0, f64::fract),
            layer_opacity: table.optional("layer_opacity", read_opacities)?.unwrap_or_default(),
            scheme,
            by_compass,
            show: table
                .optional("show", read_show)?
                .unwrap_or(default_show.iter().copied().collect()),
            is_hidden: table.is_set("hidden")?,
            color: table.optional("color", Color::read)?,
            vertex_color: table.optional("vertex_color", Color::read)?,
            tangent_color: table.optional("tangent_color", Color::read)?,
            width: table.optional("width", |value| setting(value, "width", 0.0, 1000.0))?,
            opacity: table
                .optional("opacity", |value| setting(value, "opacity", 0.0, 1.0))?
                .unwrap_or(1.0),
            addresses: table.optional("addresses", Value::flag)?.unwrap_or(true),
            t: table.optional("t", |value| numbers.number(value))?.unwrap_or(Big::of(0.5)),
            step: table.optional("step", |value| setting(value, "step", 0.0, 1000.0))?,
        })
    }
}
