//! One drawable thing in world coordinates, and the precision that a view of it needs.

use super::arcs::Stroker;
use super::builder::{DisplayListBuilder, Pen};
use super::labels::Label;
use super::levels::NodeStyle;
use crate::geometry::{Arithmetic, Big, Conic, Curve, Massic, Real, Transform};
use crate::subdivision::clip::ClipRect;
use crate::subdivision::descent::{Branch, Descent, DescentRequest, Frontier, MASS_RANGE_BITS};
use crate::subdivision::{Polygon, Scheme};

/// A primitive that needs at most this many bits to reach a pixel is drawn in `f64`, which leaves its
/// errors under a thousandth of a pixel.
const FAST_BITS: f64 = 38.0;

/// Deeper polygons are never drawn in full.
const MAX_FULL_DEPTH: usize = 24;

/// What a primitive's controls mean.
#[derive(Clone, Debug)]
pub(super) enum PrimitiveKind {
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
    pub nodes: NodeStyle,
}

/// A camera, as primitives use it.
#[derive(Clone, Debug)]
pub(super) struct ViewTransform {
    pub exact: Transform<Big>,
    pub fast: Transform,
    /// log₂ of a pixel's smallest size, and of the largest coordinate in view.
    pub log_pixel: f64,
    pub log_reach: f64,
    /// Pixels to a world unit if the camera is upright, else zero.
    pub uniform_scale: f64,
    /// The picture, with room for the widest pen.
    pub clip_rect: ClipRect,
    pub skips_invisible: bool,
}

#[derive(Debug)]
pub(super) struct Primitive {
    kind: PrimitiveKind,
    exact: Curve<Big>,
    fast: Curve,
    conditioning: Conditioning,
    descent: Descent,
    /// The nodes that `prepare` found, if the arc needs more than `f64` in this view.
    frontier: Option<Frontier<f64>>,
}

/// How a primitive's rounding errors grow.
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

impl Primitive {
    pub fn new(exact: Curve<Big>, kind: PrimitiveKind) -> Self {
        let (fast, is_arc) = (exact.to_f64(), matches!(kind, PrimitiveKind::Arc(_)));
        let is_lost =
            |(exact, fast): (&Big, &f64)| !exact.is_zero() && !(1e-90..1e90).contains(&fast.abs());
        let is_extreme = exact
            .controls()
            .iter()
            .flat_map(Massic::parts)
            .zip(fast.controls().iter().flat_map(Massic::parts))
            .any(is_lost);
        // Where `f64` finds the primitive well behaved it is right, and much quicker.
        let quick = (!is_extreme).then(|| Conditioning::of(&fast, is_arc));
        let conditioning = quick
            .filter(|found| !found.is_delicate && found.log_size - found.log_thinness < 30.0)
            .unwrap_or_else(|| {
                let found = Conditioning::of(&exact, is_arc);
                Conditioning { is_delicate: found.is_delicate || is_extreme, ..found }
            });
        let fast = if let PrimitiveKind::Arc(style) = &kind {
            style.nodes.scheme.root(fast)
        } else {
            fast
        };
        Self { kind, fast, exact, conditioning, descent: Descent::default(), frontier: None }
    }

    /// An arc's primitive, unless all of the arc is at infinity.
    pub fn of_arc(arc: Curve<Big>, style: ArcStyle) -> Option<Self> {
        let mut primitive = Self::new(arc, PrimitiveKind::Arc(Box::new(style)));
        // Where the whole sum vanishes, the masses change sign with no passage through infinity.
        if primitive.conditioning.is_delicate
            && !primitive.exact.is_hulled()
            && log_thinness(&primitive.exact, 0.0).is_none()
        {
            primitive = Self::new(primitive.exact.reduced(), primitive.kind);
        }
        (!primitive.exact.controls().iter().all(Massic::is_vector)).then_some(primitive)
    }

    /// The bits that place this primitive to within a pixel.
    pub fn bits_needed(&self, view: &ViewTransform) -> f64 {
        let largest = self.conditioning.log_size.max(view.log_reach);
        let cancelling =
            if self.conditioning.is_delicate { 4.0 * self.exact.degree() as f64 } else { 0.0 };
        largest - view.log_pixel + (largest - self.conditioning.log_thinness).max(0.0) + cancelling
    }

    pub fn is_fast(&self, view: &ViewTransform) -> bool {
        !self.conditioning.is_delicate
            && view.log_pixel.abs() < 300.0
            && self.bits_needed(view) <= FAST_BITS
    }

    /// Does the walk in arbitrary precision, if this is an arc that needs it.
    pub fn prepare(&mut self, view: &ViewTransform, trusted_bits: usize) {
        self.frontier = match &self.kind {
            PrimitiveKind::Arc(style) if !self.is_fast(view) => {
                let spare_bits = trusted_bits.saturating_sub(self.bits_needed(view) as usize);
                Some(self.descent.frontier(&DescentRequest {
                    root: &self.exact,
                    scheme: style.nodes.scheme,
                    depth: style.nodes.depth,
                    view_from_world: &view.exact,
                    clip_rect: view.clip_rect,
                    spare_bits,
                }))
            }
            _ => None,
        };
    }

    pub fn draw(&self, builder: &mut DisplayListBuilder, view: &ViewTransform) {
        match &self.kind {
            PrimitiveKind::Arc(style) => {
                self.with_frontier(view, |frontier| style.draw(builder, frontier, view))
            }
            kind if self.is_fast(view) => {
                kind.draw(builder, self.fast.transformed(&view.fast).controls())
            }
            kind => kind.draw(builder, self.exact.transformed(&view.exact).controls()),
        }
    }

    #[cfg(feature = "cli")]
    pub fn is_arc(&self) -> bool {
        matches!(self.kind, PrimitiveKind::Arc(_))
    }

    pub fn with_frontier(&self, view: &ViewTransform, work: impl FnOnce(&Frontier<f64>)) {
        if let Some(frontier) = &self.frontier {
            return work(frontier);
        }
        let root = Branch { arc: self.fast.transformed(&view.fast), path: Vec::new() };
        if !view.clip_rect.misses(&root.arc) {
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

impl PrimitiveKind {
    fn draw<T: Real>(&self, builder: &mut DisplayListBuilder, controls: &[Massic<T>]) {
        let (first, last) = (&controls[0], &controls[controls.len() - 1]);
        match self {
            Self::Arc(_) => {}
            Self::Edge(pen) => builder.edge(pen, first, last),
            Self::Line(pen) => builder.line(pen, first, last),
            Self::Arrow(pen) => builder.arrow(pen, first, last),
            Self::Dot(pen) => builder.dot(pen, first.xy().to_glam()),
            Self::Ring(pen) => builder.ring(pen, first.xy().to_glam()),
            Self::Label(pen, text) => {
                let away = last.xy().unit().to_glam();
                builder.label(Label {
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
            nodes: NodeStyle::NONE,
        }
    }

    fn draw(
        &self,
        builder: &mut DisplayListBuilder,
        frontier: &Frontier<f64>,
        view: &ViewTransform,
    ) {
        let NodeStyle { scheme, depth, growth, .. } = self.nodes;
        if let Some(pen) = self.curve {
            let reach = (pen.width * builder.scale).max(1.0) / 2.0 + 0.75;
            let pen = &Pen { is_ribbon: self.clearance * view.uniform_scale > 1.5 * reach, ..pen };
            let stroker = Stroker {
                pen,
                scheme: Scheme::Affine,
                polygon: Polygon::Vertices,
                growth: 0.0,
                skips_invisible: true,
            };
            for seed in &frontier.open {
                builder.curve(pen, &seed.arc, |builder| {
                    stroker.trace(builder, &seed.arc.clone().standardized(), None)
                });
            }
        }
        let skips_invisible = view.skips_invisible || depth > MAX_FULL_DEPTH;
        for (pen, polygon) in
            [(&self.vertices, Polygon::Vertices), (&self.tangents, Polygon::Tangents)]
        {
            let Some(pen) = pen else { continue };
            let stroker = Stroker { pen, scheme, polygon, growth, skips_invisible };
            for seed in frontier.open.iter().filter(|seed| seed.path.len() <= depth) {
                stroker.trace(builder, &seed.arc, Some(depth - seed.path.len()));
            }
            frontier.leaves.iter().for_each(|leaf| stroker.leaf(builder, &leaf.arc));
        }
        if !self.nodes.is_empty() {
            self.nodes.draw(builder, frontier);
        }
    }
}
