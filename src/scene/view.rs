//! The `[view]` and `[canvas]` tables.

use std::f64::consts::{FRAC_PI_3, FRAC_PI_6, LOG2_10};

use glam::DVec3;

use super::color::Color;
use super::error::Parsed;
use super::numbers::{Numbers, setting};
use super::surface;
use super::tree::Value;
use crate::geometry::{Arithmetic, Big, Xy};
use crate::subdivision::{Address, MAX_DEPTH};

/// log₂ of the least and the greatest height of a view.
pub(crate) const HEIGHT_BITS: std::ops::RangeInclusive<f64> = -3000.0 * LOG2_10 - 1e-9..=1024.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum View {
    /// What is not given is fitted to the curves.
    Fixed {
        center: Option<Xy<Big>>,
        height: Option<Big>,
        /// The least width that the picture shows.
        width: Option<Big>,
    },
    Follow(Follow),
    /// In a scene with surfaces.
    Orbit(Orbit),
}

/// A view of space, with z up. What is not given is fitted to the surfaces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Orbit {
    pub center: Option<DVec3>,
    /// World units over the picture's height, at the centre's depth.
    pub height: Option<f64>,
    /// Where the eye is: the angles from the x axis, and above the xy plane.
    pub azimuth: f64,
    pub elevation: f64,
}

impl Orbit {
    const USUAL: Self =
        Self { center: None, height: None, azimuth: -FRAC_PI_3, elevation: FRAC_PI_6 };

    pub(super) fn read(table: &Value) -> Parsed<Self> {
        table.without(&["follow", "width"], "a scene that has a patch")?;
        table.with_keys(&["center", "height", "azimuth", "elevation"])?;
        // A pair is a point of the plane that the curves are drawn in.
        let center = |value: &Value| match value.array("", surface::number) {
            Ok([x, z]) => Ok(DVec3::new(x, 0.0, z)),
            Err(_) => surface::triple(value).map(DVec3::from),
        };
        Ok(Self {
            center: table.optional("center", center)?,
            height: table.optional("height", read_height)?.map(|height| height.to_f64()),
            azimuth: table.optional("azimuth", surface::number)?.unwrap_or(Self::USUAL.azimuth),
            elevation: table
                .optional("elevation", surface::number)?
                .unwrap_or(Self::USUAL.elevation),
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Follow {
    /// The followed group's position in the scene, and the member's in the group.
    pub member: (usize, usize),
    pub address: Address,
    pub depth: f64,
    /// Whether the node's triangle is kept a fixed shape.
    pub is_affine: bool,
}

impl View {
    pub const FITTED: Self = Self::Fixed { center: None, height: None, width: None };

    /// The view as one of space.
    pub fn orbit(&self) -> Orbit {
        if let Self::Orbit(orbit) = self { *orbit } else { Orbit::USUAL }
    }

    /// `find` gives the member that a `follow.curve` names.
    pub(super) fn read(
        table: &Value,
        find: impl Fn(Option<&Value>, &Value) -> Parsed<(usize, usize)>,
    ) -> Parsed<Self> {
        table.with_keys(&["center", "height", "width", "follow"])?;
        if let Some(follow) = table.get("follow") {
            table.without(&["center", "height", "width"], "`follow`")?;
            follow.with_keys(&["address", "curve", "depth", "frame"])?;
            return Follow::read(follow, find(follow.get("curve"), follow)?).map(Self::Follow);
        }
        let height = table.optional("height", read_height)?;
        let width = table.optional("width", read_height)?;
        // A centre is at most 2¹⁰²⁴, and must be right to far less than a pixel.
        let center = |pair: &Value| -> Parsed<Xy<Big>> {
            let (rough, _) = Numbers::settle(0, |numbers| numbers.pair(pair))?;
            let zoom = rough.log_size().max(0.0)
                - height.as_ref().or(width.as_ref()).map_or(0.0, Big::log_size);
            Ok(Numbers::settle(zoom as usize + 128, |numbers| numbers.pair(pair))?.0)
        };
        Ok(Self::Fixed { center: table.optional("center", center)?, height, width })
    }
}

fn read_height(value: &Value) -> Parsed<Big> {
    let (height, _) = Numbers::settle(0, |numbers| numbers.number(value))?;
    if height <= 0.0 {
        Err(value.diagnostic("the view's height must be positive"))
    } else if !HEIGHT_BITS.contains(&height.log_size()) {
        Err(value.diagnostic("the view's height is below the limit of 1e-3000"))
    } else {
        Ok(height)
    }
}

impl Follow {
    fn read(table: &Value, member: (usize, usize)) -> Parsed<Self> {
        let source = table.need("address")?;
        let address: Address = source.text()?.parse().map_err(|error| source.diagnostic(error))?;
        let depth = match (table.get("depth"), address.depth()) {
            (Some(value), length) => {
                let depth = setting(value, "depth", 0.0, MAX_DEPTH.into())?;
                if let Some(length) = length.filter(|&length| depth > length as f64) {
                    let cure = "end it with a group that repeats, as in 1(01)";
                    return Err(
                        value.diagnostic(format!("the address has only {length} bits; {cure}"))
                    );
                }
                depth
            }
            (None, Some(length)) => length as f64,
            (None, None) => {
                return Err(source.diagnostic("an address that repeats for ever needs a `depth`"));
            }
        };
        let frame = |value: &Value| value.choice("frame", &[("similar", false), ("affine", true)]);
        Ok(Self {
            member,
            address,
            depth,
            is_affine: table.optional("frame", frame)?.unwrap_or(false),
        })
    }

    /// The deepest that the address can be followed.
    pub fn deepest(&self) -> f64 {
        self.address.depth().unwrap_or(MAX_DEPTH as usize) as f64
    }
}

/// A set of colours for pictures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Theme {
    /// Dark lines on white, for paper.
    #[default]
    Light,
    /// Light lines on near black, for a screen.
    Dark,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Canvas {
    pub theme: Theme,
    pub background: Option<Color>,
    pub grid: bool,
    /// Whether curves with no colour of their own all take the theme's ink.
    pub is_monochrome: bool,
    /// Whether the scale of an extreme view, and the followed node's measures, are written out.
    pub readout: bool,
    pub caption: String,
    /// The animation's captions at this moment, with their opacities.
    pub subtitles: Vec<(String, f64)>,
}

impl Default for Canvas {
    fn default() -> Self {
        Self {
            theme: Theme::Light,
            background: None,
            grid: true,
            is_monochrome: false,
            readout: true,
            caption: String::new(),
            subtitles: Vec::new(),
        }
    }
}

impl Canvas {
    pub(super) fn read(table: &Value) -> Parsed<Self> {
        table.with_keys(&["background", "grid", "theme", "readout", "caption", "monochrome"])?;
        let background = table.optional("background", Color::read)?;
        let is_dark = background.is_some_and(|color| color.alpha > 0.5 && color.is_dark());
        let theme = |value: &Value| {
            value.choice("theme", &[("light", Theme::Light), ("dark", Theme::Dark)])
        };
        let grid = table.optional("grid", Value::flag)?.unwrap_or(true);
        Ok(Self {
            theme: table.optional("theme", theme)?.unwrap_or(if is_dark {
                Theme::Dark
            } else {
                Theme::Light
            }),
            background,
            grid,
            is_monochrome: table.is_set("monochrome")?,
            subtitles: Vec::new(),
            readout: table.optional("readout", Value::flag)?.unwrap_or(grid),
            caption: table.optional("caption", Value::text)?.unwrap_or("").into(),
        })
    }
}
