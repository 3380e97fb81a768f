//! A style with its numbers evaluated and its defaults filled in.

use std::ops::RangeInclusive;

use super::named::NamedNumbers;
use crate::model::color::Color;
use crate::model::error::Checked;
use crate::model::style::{SchemeDef, Show, ShowSet, Style};
use crate::subdivision::{MAX_DEPTH, Scheme};

pub(super) const DEPTHS: RangeInclusive<f64> = 0.0..=MAX_DEPTH as f64;
pub(super) const WIDTHS: RangeInclusive<f64> = 0.0..=1000.0;
const OPACITIES: RangeInclusive<f64> = 0.0..=1.0;
const STEPS: RangeInclusive<f64> = 0.0..=1000.0;

#[derive(Clone, Debug)]
pub(crate) struct ResolvedStyle {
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
    layer_opacity: Vec<(Show, f64)>,
    /// Whether `labels` includes the addresses of the subdivision's points.
    pub has_addresses: bool,
    /// How many steps of a construction are drawn; a fraction fades the last one in.
    pub step: Option<f64>,
}

impl ResolvedStyle {
    pub(super) fn of(style: &Style, default_show: ShowSet, named: &NamedNumbers) -> Checked<Self> {
        let depth = named.optional_setting(&style.depth, "depth", DEPTHS)?;
        let layer_opacity = style.layer_opacity.iter().flat_map(|layers| &layers.0);
        let layer_opacity = layer_opacity
            .map(|(show, opacity)| Ok((*show, named.setting(opacity, "opacity", OPACITIES)?)));
        Ok(Self {
            depth: depth.map(|depth| depth as u32),
            growth: depth.map_or(0.0, f64::fract),
            scheme: style.scheme.map(Scheme::from).unwrap_or_default(),
            by_compass: style.scheme == Some(SchemeDef::Compass),
            show: style.show.unwrap_or(default_show),
            is_hidden: style.is_hidden,
            color: style.color,
            vertex_color: style.vertex_color,
            tangent_color: style.tangent_color,
            width: named.optional_setting(&style.width, "width", WIDTHS)?,
            opacity: named.optional_setting(&style.opacity, "opacity", OPACITIES)?.unwrap_or(1.0),
            layer_opacity: layer_opacity.collect::<Checked<_>>()?,
            has_addresses: style.has_addresses.unwrap_or(true),
            step: named.optional_setting(&style.step, "step", STEPS)?,
        })
    }

    pub fn opacity_of(&self, show: Show) -> f64 {
        let own = self.layer_opacity.iter().find(|(layer, _)| *layer == show);
        own.map_or(1.0, |(_, opacity)| *opacity)
    }

    pub(super) fn with_color(&self, color: Option<Color>) -> Self {
        Self { color, ..self.clone() }
    }

    /// Whether all that it draws comes from the arc's controls and their subdivision, with no
    /// marker, label or element that needs the exact curve.
    pub fn is_bare(&self) -> bool {
        use Show::{Curve, Dots, Tangents, Triangles, Vertices};
        self.is_hidden
            || self.show.without(&[Curve, Vertices, Tangents, Dots, Triangles])
                == ShowSet::default()
    }

    /// Whether the points of its definition are drawn.
    pub fn shows_handles(&self) -> bool {
        !self.is_hidden && self.show.has_any(&[Show::Control, Show::Given])
    }
}
