//! One drawable thing in world coordinates, and the precision that a view of it needs.

use super::arcs::Stroker;
use super::builder::{DisplayListBuilder, Pen};
use super::labels::Label;
use super::levels::NodeStyle;
use super::view_transform::ViewTransform;
use crate::eval::precision::{Conditioning, log_thinness};
use crate::geometry::{Big, Curve, Massic, Real};
use crate::subdivision::descent::{Descent, DescentRequest, Frontier};
use crate::subdivision::{Polygon, Scheme};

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
    /// For a whole conic its [`clearance`](crate::eval::plain::clearance), else zero.
    pub clearance: f64,
    pub vertices: Option<Pen>,
    pub tangents: Option<Pen>,
    pub nodes: NodeStyle,
}

#[derive(Debug)]
pub(super) struct Primitive {
    kind: PrimitiveKind,
    fast: Curve,
    pub conditioning: Conditioning,
    /// Apart, so that the primitives of an ordinary view lie close together in memory.
    deep: Box<DeepPrimitive>,
}

#[derive(Debug)]
struct DeepPrimitive {
    exact: Curve<Big>,
    descent: Descent,
    /// The nodes that `prepare` found, if the arc needs more than `f64` in this view.
    frontier: Option<Frontier<f64>>,
}

impl Primitive {
    pub fn new(exact: Curve<Big>, kind: PrimitiveKind) -> Self {
        let fast = exact.to_f64();
        let conditioning = Conditioning::of(&exact, &fast, matches!(kind, PrimitiveKind::Arc(_)));
        let fast = if let PrimitiveKind::Arc(style) = &kind {
            style.nodes.scheme.root(fast)
        } else {
            fast
        };
        Self {
            kind,
            fast,
            conditioning,
            deep: Box::new(DeepPrimitive { exact, descent: Descent::default(), frontier: None }),
        }
    }

    /// An arc's primitive, unless all of the arc is at infinity.
    pub fn of_arc(arc: Curve<Big>, style: ArcStyle) -> Option<Self> {
        let mut primitive = Self::new(arc, PrimitiveKind::Arc(Box::new(style)));
        // Where the whole sum vanishes, the masses change sign with no passage through infinity.
        if primitive.conditioning.is_delicate
            && !primitive.deep.exact.is_hulled()
            && log_thinness(&primitive.deep.exact, 0.0).is_none()
        {
            primitive = Self::new(primitive.deep.exact.reduced(), primitive.kind);
        }
        (!primitive.deep.exact.controls().iter().all(Massic::is_vector)).then_some(primitive)
    }

    /// The bits that place this primitive to within a pixel.
    pub fn bits_needed(&self, view: &ViewTransform) -> f64 {
        self.conditioning.bits_needed(self.fast.degree(), view.resolution)
    }

    pub fn is_fast(&self, view: &ViewTransform) -> bool {
        self.conditioning.is_fast(view.resolution)
    }

    /// Does the walk in arbitrary precision, if this is an arc that needs it.
    pub fn prepare(&mut self, view: &ViewTransform, trusted_bits: usize) {
        self.deep.frontier = match &self.kind {
            PrimitiveKind::Arc(style) if !self.is_fast(view) => {
                let spare_bits = trusted_bits.saturating_sub(self.bits_needed(view) as usize);
                Some(self.deep.descent.frontier(&DescentRequest {
                    root: &self.deep.exact,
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
            kind if self.is_fast(view) => kind
                .draw(builder, &[self.fast.first(), self.fast.last()].map(|end| view.place(end))),
            kind => kind.draw(builder, self.deep.exact.transformed(&view.exact).controls()),
        }
    }

    #[cfg(feature = "cli")]
    pub fn is_arc(&self) -> bool {
        matches!(self.kind, PrimitiveKind::Arc(_))
    }

    pub fn with_frontier(&self, view: &ViewTransform, work: impl FnOnce(&Frontier<f64>)) {
        if !self.is_fast(view)
            && let Some(frontier) = &self.deep.frontier
        {
            work(frontier);
        } else if let Some(frontier) = view.root_frontier(&self.fast) {
            work(&frontier);
        }
    }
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

    pub fn draw(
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
            for leaf in &frontier.leaves {
                stroker.leaf(builder, &leaf.arc);
            }
        }
        if !self.nodes.is_empty() {
            self.nodes.draw(builder, frontier);
        }
    }
}
