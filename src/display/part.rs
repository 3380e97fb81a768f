//! One drawable thing in world coordinates, and the precision that a view of it needs.

use super::arcs::Tracing;
use super::labels::Label;
use super::levels::Details;
use super::sheet::{Pen, Sheet};
use crate::geometry::{Arithmetic, Big, Conic, Curve, Massic, Real, Transform};
use crate::subdivision::descent::{Branch, Descent, Frontier, MASS_RANGE_BITS, Target};
use crate::subdivision::window::Window;
use crate::subdivision::{Polygon, Scheme};

/// A part that needs at most this many bits to reach a pixel is drawn in `f64`, which leaves its
/// errors under a thousandth of a pixel.
const FAST_BITS: f64 = 38.0;

/// Deeper polygons are never drawn in full.
const MAX_FULL_DEPTH: usize = 24;

/// What a part's controls mean.
#[derive(Clone, Debug)]
pub(super) enum Role {
    /// An arc with its subdivision.
    Arc(Box<ArcStyle>),
    /// The edge between two massic vectors.
    Edge(Pen),
    /// The line through a point, along a vector.
    Line(Pen),
    /// From one point to another.
    Arrow(Pen),
    Dot(Pen),
    Ring(Pen),
    /// Text beside a point, on the side of a vector if there is room.
    Label(Pen, String),
}

#[derive(Clone, Debug)]
pub(super) struct ArcStyle {
    pub curve: Option<Pen>,
    /// For a whole conic, its least radius of curvature or half the gap between its branches,
    /// whichever is smaller; else zero. A thinner stroke cannot overlap itself.
    pub clearance: f64,
    pub vertices: Option<Pen>,
    pub tangents: Option<Pen>,
    pub details: Details,
}

/// A camera, as parts use it.
#[derive(Clone, Debug)]
pub(super) struct Lens {
    pub exact: Transform<Big>,
    pub fast: Transform,
    /// log₂ of a pixel's smallest size, and of the largest coordinate in view.
    pub log_pixel: f64,
    pub log_reach: f64,
    /// Pixels to a world unit if the camera is upright, else zero.
    pub uniform_scale: f64,
    /// The picture, with room for the widest pen.
    pub window: Window,
    pub skips_invisible: bool,
}

#[derive(Debug)]
pub(super) struct Part {
    role: Role,
    exact: Curve<Big>,
    fast: Curve,
    conditioning: Conditioning,
    descent: Descent,
    /// The nodes that `prepare` found, if the arc needs more than `f64` in this view.
    frontier: Option<Frontier<f64>>,
}

/// How a part's rounding errors grow.
#[derive(Clone, Copy, Debug)]
struct Conditioning {
    /// log₂ of its largest coordinate.
    log_size: f64,
    /// log₂ of the distance beyond which errors grow with the distance. That happens where masses
    /// cancel, so not for an arc inside its hull.
    log_thinness: f64,
    /// Whether `f64` is ruled out in every view.
    is_delicate: bool,
}

impl Conditioning {
    fn of<T: Real>(controls: &Curve<T>, is_arc: bool) -> Self {
        let masses = controls.controls().iter().map(|control| control.w.log_size());
        let least_mass = masses.filter(|size| size.is_finite()).reduce(f64::min).unwrap_or(0.0);
        let size = |control: &Massic<T>| match control.is_vector() {
            true if !is_arc => f64::NEG_INFINITY,
            true => control.xy().log_size() - least_mass,
            false => control.xy().log_size() - control.w.log_size(),
        };
        let log_size = controls.controls().iter().map(size).fold(f64::NEG_INFINITY, f64::max);
        let thinness = if is_arc && !controls.is_hulled() {
            log_thinness(controls, log_size)
        } else {
            Some(f64::INFINITY)
        };
        Self {
            log_size,
            log_thinness: thinness.unwrap_or(log_size - 32.0),
            is_delicate: thinness.is_none() || controls.mass_range_bits() > MASS_RANGE_BITS,
        }
    }
}

impl Part {
    pub fn new(exact: Curve<Big>, role: Role) -> Self {
        let (fast, is_arc) = (exact.to_f64(), matches!(role, Role::Arc(_)));
        let is_lost =
            |(exact, fast): (&Big, &f64)| !exact.is_zero() && !(1e-90..1e90).contains(&fast.abs());
        let is_extreme = exact
            .controls()
            .iter()
            .flat_map(Massic::parts)
            .zip(fast.controls().iter().flat_map(Massic::parts))
            .any(is_lost);
        // Where `f64` finds the part well behaved it is right, and much quicker.
        let quick = (!is_extreme).then(|| Conditioning::of(&fast, is_arc));
        let conditioning = quick
            .filter(|found| !found.is_delicate && found.log_size - found.log_thinness < 30.0)
            .unwrap_or_else(|| {
                let found = Conditioning::of(&exact, is_arc);
                Conditioning { is_delicate: found.is_delicate || is_extreme, ..found }
            });
        let fast =
            if let Role::Arc(style) = &role { style.details.scheme.root(fast) } else { fast };
        Self { role, fast, exact, conditioning, descent: Descent::default(), frontier: None }
    }

    /// An arc's part, unless all of the arc is at infinity.
    pub fn of_arc(arc: Curve<Big>, style: ArcStyle) -> Option<Self> {
        let mut part = Self::new(arc, Role::Arc(Box::new(style)));
        // Where the whole sum vanishes, the masses change sign with no passage through infinity.
        if part.conditioning.is_delicate
            && !part.exact.is_hulled()
            && log_thinness(&part.exact, 0.0).is_none()
        {
            part = Self::new(part.exact.reduced(), part.role);
        }
        (!part.exact.controls().iter().all(Massic::is_vector)).then_some(part)
    }

    /// The bits that place this part to within a pixel.
    pub fn bits_needed(&self, lens: &Lens) -> f64 {
        let largest = self.conditioning.log_size.max(lens.log_reach);
        let cancelling =
            if self.conditioning.is_delicate { 4.0 * self.exact.degree() as f64 } else { 0.0 };
        largest - lens.log_pixel + (largest - self.conditioning.log_thinness).max(0.0) + cancelling
    }

    pub fn is_fast(&self, lens: &Lens) -> bool {
        !self.conditioning.is_delicate
            && lens.log_pixel.abs() < 300.0
            && self.bits_needed(lens) <= FAST_BITS
    }

    /// Does the walk in arbitrary precision, if this is an arc that needs it.
    pub fn prepare(&mut self, lens: &Lens, trusted_bits: usize) {
        self.frontier = match &self.role {
            Role::Arc(style) if !self.is_fast(lens) => {
                let spare_bits = trusted_bits.saturating_sub(self.bits_needed(lens) as usize);
                Some(self.descent.frontier(&Target {
                    root: &self.exact,
                    scheme: style.details.scheme,
                    depth: style.details.depth,
                    view_from_world: &lens.exact,
                    window: lens.window,
                    spare_bits,
                }))
            }
            _ => None,
        };
    }

    pub fn draw(&self, sheet: &mut Sheet, lens: &Lens) {
        match &self.role {
            Role::Arc(style) => {
                self.with_frontier(lens, |frontier| style.draw(sheet, frontier, lens))
            }
            role if self.is_fast(lens) => {
                role.draw(sheet, self.fast.transformed(&lens.fast).controls())
            }
            role => role.draw(sheet, self.exact.transformed(&lens.exact).controls()),
        }
    }

    #[cfg(feature = "cli")]
    pub fn is_arc(&self) -> bool {
        matches!(self.role, Role::Arc(_))
    }

    pub fn with_frontier(&self, lens: &Lens, work: impl FnOnce(&Frontier<f64>)) {
        if let Some(frontier) = &self.frontier {
            return work(frontier);
        }
        let root = Branch { arc: self.fast.transformed(&lens.fast), path: Vec::new() };
        if !lens.window.misses(&root.arc) {
            work(&Frontier { open: vec![root], leaves: Vec::new() });
        }
    }
}

/// About log₂ of the smallest height of a conic's control triangle.
fn log_thinness<T: Real>(arc: &Curve<T>, log_size: f64) -> Option<f64> {
    let conic: Conic<T> = arc.clone().try_into().ok()?;
    let pull = |(control, side): (&Massic<T>, Massic<T>)| -> f64 {
        side.xy().log_size() + control.w.log_size().max(control.xy().log_size() - log_size)
    };
    let largest =
        arc.controls().iter().zip(conic.sides()).map(pull).fold(f64::NEG_INFINITY, f64::max);
    Some(conic.determinant().log_size() - largest).filter(|thinness| thinness.is_finite())
}

impl Role {
    fn draw<T: Real>(&self, sheet: &mut Sheet, controls: &[Massic<T>]) {
        let (first, last) = (&controls[0], &controls[controls.len() - 1]);
        match self {
            Self::Arc(_) => {}
            Self::Edge(pen) => sheet.edge(pen, first, last),
            Self::Line(pen) => sheet.line(pen, first, last),
            Self::Arrow(pen) => sheet.arrow(pen, first, last),
            Self::Dot(pen) => sheet.dot(pen, first.xy().to_glam()),
            Self::Ring(pen) => sheet.ring(pen, first.xy().to_glam()),
            Self::Label(pen, text) => {
                let away = last.xy().unit().to_glam();
                sheet.label(Label {
                    text: text.clone(),
                    anchor: first.xy().to_glam(),
                    away,
                    pen: *pen,
                    rank: 0,
                });
            }
        }
    }
}

impl ArcStyle {
    /// Only the curve, with no subdivision.
    pub fn plain(pen: Pen) -> Self {
        Self {
            curve: Some(pen),
            clearance: 0.0,
            vertices: None,
            tangents: None,
            details: Details::NONE,
        }
    }

    fn draw(&self, sheet: &mut Sheet, frontier: &Frontier<f64>, lens: &Lens) {
        let Details { scheme, depth, growth, .. } = self.details;
        if let Some(pen) = self.curve {
            let reach = (pen.width * sheet.scale).max(1.0) / 2.0 + 0.75;
            let pen = &Pen { is_ribbon: self.clearance * lens.uniform_scale > 1.5 * reach, ..pen };
            let tracing = Tracing {
                pen,
                scheme: Scheme::Affine,
                polygon: Polygon::Vertices,
                growth: 0.0,
                skips_invisible: true,
            };
            for seed in &frontier.open {
                sheet.curve(pen, &seed.arc, |sheet| {
                    tracing.trace(sheet, &seed.arc.clone().standardized(), None)
                });
            }
        }
        let skips_invisible = lens.skips_invisible || depth > MAX_FULL_DEPTH;
        for (pen, polygon) in
            [(&self.vertices, Polygon::Vertices), (&self.tangents, Polygon::Tangents)]
        {
            let Some(pen) = pen else { continue };
            let tracing = Tracing { pen, scheme, polygon, growth, skips_invisible };
            for seed in frontier.open.iter().filter(|seed| seed.path.len() <= depth) {
                tracing.trace(sheet, &seed.arc, Some(depth - seed.path.len()));
            }
            frontier.leaves.iter().for_each(|leaf| tracing.leaf(sheet, &leaf.arc));
        }
        if !self.details.is_empty() {
            self.details.draw(sheet, frontier);
        }
    }
}
