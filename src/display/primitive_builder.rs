//! Turns a group of the scene into primitives: its curves, their controls and their labels.

use super::builder::Pen;
use super::overlay::OverlayText;
use super::pens::{CURVE_WIDTH, DrawSettings, Pens, color_of, usual_width};
use super::primitive::{ArcStyle, Primitive, PrimitiveKind};
use super::z_layer::ZLayer;
use crate::display::notation::{mass, subscript};
use crate::eval::group::{Group, Member, Shape};
use crate::eval::plain::clearance;
use crate::geometry::{Big, Curve, Kind, Line, Locus, Massic, Xy};
use crate::model::color::Color;
use crate::model::style::Show;

pub(super) const GUIDE_WIDTH: f64 = 1.1;
pub(super) const MARKER_WIDTH: f64 = 8.5;
const LABEL_EM: f64 = 18.0;

pub(super) struct PrimitiveBuilder<'a> {
    pub group: &'a Group,
    pub settings: DrawSettings,
    pub primitives: Vec<Primitive>,
    pub notes: Vec<OverlayText>,
    /// The member being added.
    member: usize,
    /// The opacity of the layer being added.
    fade: f64,
}

impl<'a> PrimitiveBuilder<'a> {
    pub fn of(group: &'a Group, settings: DrawSettings) -> Self {
        let mut builder = Self {
            group,
            settings,
            primitives: Vec::new(),
            notes: Vec::new(),
            member: 0,
            fade: 1.0,
        };
        if group.style.is_hidden {
            return builder;
        }
        let kind = |member: &Member| {
            group
                .is_pencil()
                .then(|| member.shape.arc().map_or(Kind::Degenerate, Curve::rough_kind))
        };
        // Members of one colour go together, so that they share a layer.
        let mut members: Vec<(Option<Kind>, &Member)> =
            group.members.iter().map(|m| (kind(m), m)).collect();
        members
            .sort_by_key(|(kind, _)| (*kind == Some(Kind::Parabola), kind.map(|kind| kind as u8)));
        for (index, (kind, member)) in members.into_iter().enumerate() {
            builder.member = index;
            builder.add_member(member, kind);
        }
        builder.layer(
            if builder.shows(Show::Given) { Show::Given } else { Show::Control },
            Self::add_given,
        );
        builder
    }

    pub fn shows(&self, show: Show) -> bool {
        self.group.style.show.has(show)
    }

    pub fn opacity_of(&self, show: Show) -> f64 {
        self.group.style.opacity_of(show)
    }

    /// Adds a layer at its opacity, if it is shown.
    pub fn layer(&mut self, show: Show, add: impl FnOnce(&mut Self)) {
        if self.shows(show) {
            self.fade = self.opacity_of(show);
            add(self);
            self.fade = 1.0;
        }
    }

    /// Whether the group is one curve, so that its labels and captions can be read.
    pub fn is_single(&self) -> bool {
        self.group.members.len() == 1
    }

    pub fn pen(&self, z_layer: ZLayer, color: Color, width: f64) -> Pen {
        self.pens().pen(z_layer, color, width)
    }

    fn pens(&self) -> Pens<'_> {
        Pens {
            style: &self.group.style,
            settings: &self.settings,
            member: self.member,
            is_single: self.is_single(),
            fade: self.fade,
        }
    }

    pub fn add<const N: usize>(&mut self, controls: [Massic<Big>; N], kind: PrimitiveKind) {
        self.primitives.push(Primitive::new(Curve::from_controls(controls), kind));
    }

    pub fn add_line(&mut self, line: &Line<Big>, near: &Xy<Big>, pen: Pen) {
        self.add(
            [Massic::point(line.foot(near.clone())), Massic::vector(line.direction().unit())],
            PrimitiveKind::Line(pen),
        );
    }

    pub fn add_label(
        &mut self,
        text: impl Into<String>,
        at: &Xy<Big>,
        away: Xy<Big>,
        color: Color,
    ) {
        let kind = PrimitiveKind::Label(
            self.pen(ZLayer::Labels, color.faded(self.opacity_of(Show::Labels)), LABEL_EM),
            text.into(),
        );
        self.add([Massic::point(at.clone()), Massic::vector(away)], kind);
    }

    /// An arc and, if `is_whole`, its complement.
    pub fn add_arcs(&mut self, arc: &Curve<Big>, is_whole: bool, mut style: ArcStyle) {
        for arc in [Some(arc.clone()), is_whole.then(|| arc.complement())].into_iter().flatten() {
            self.primitives.extend(Primitive::of_arc(arc, style.clone()));
            // Addresses name the nodes of the arc, not those of its complement.
            (style.nodes.vertex_labels, style.nodes.apex_labels) = (None, None);
        }
    }

    fn add_member(&mut self, member: &Member, kind: Option<Kind>) {
        let (style, palette) = (&self.group.style, self.settings.palette);
        let color = kind.filter(|_| style.color.is_none()).map_or(
            color_of(style, self.group.id.section, self.settings.position, &palette),
            |kind| palette.kind(kind),
        );
        let usual = if kind == Some(Kind::Parabola) {
            CURVE_WIDTH
        } else {
            usual_width(self.group.members.len())
        };
        let pen = self.pens().curve_pen(color, usual);
        match &member.shape {
            Shape::Arc(arc) => {
                let clearance = if self.group.is_whole { clearance(arc.to_f64()) } else { 0.0 };
                self.add_arcs(
                    arc,
                    self.group.is_whole,
                    ArcStyle { clearance, ..self.pens().arc_style(pen) },
                );
                if self.is_single() {
                    self.layer(Show::Control, |builder| {
                        builder.add_controls(
                            arc.controls(),
                            palette.ink,
                            builder.shows(Show::Labels),
                        )
                    });
                }
                self.add_constructions(member, arc);
            }
            Shape::Degenerate(_) if !self.shows(Show::Curve) => {}
            Shape::Degenerate(Locus::Point(point)) => {
                self.add(
                    [Massic::point(point.clone())],
                    PrimitiveKind::Dot(Pen { width: pen.width.max(6.0), ..pen }),
                );
            }
            Shape::Degenerate(locus) => {
                for line in locus.finite_lines() {
                    self.add_line(line, &Xy::zero(), pen);
                }
            }
        }
    }

    /// A control polygon: discs at its ends, rings at other points, and arrows for vectors.
    pub fn add_controls(&mut self, controls: &[Massic<Big>], color: Color, is_labelled: bool) {
        let line_color =
            if color == self.settings.palette.ink { self.settings.palette.guide } else { color };
        let edge = self.pen(ZLayer::Control, line_color, GUIDE_WIDTH).dashed(5.0, 5.0);
        for pair in controls.windows(2).filter(|pair| !pair.iter().any(Massic::is_vector)) {
            self.add([pair[0].normalized(), pair[1].normalized()], PrimitiveKind::Edge(edge));
        }
        for (index, control) in controls.iter().enumerate() {
            let name = format!("P{}", subscript(index));
            let text =
                if control.w == 1.0 { name } else { format!("({name}; {})", mass(&control.w)) };
            let is_end = index == 0 || index + 1 == controls.len();
            self.add_mark(controls, index, color, is_end, Some(text).filter(|_| is_labelled));
        }
    }

    fn add_given(&mut self) {
        let values: Vec<Massic<Big>> =
            self.group.handles.iter().map(|handle| handle.value.clone()).collect();
        for (index, handle) in self.group.handles.iter().enumerate() {
            let is_control = handle.label.is_empty();
            if !(is_control && self.shows(Show::Control)) {
                let text = (self.shows(Show::Labels) && !is_control).then(|| handle.label.into());
                self.add_mark(&values, index, self.settings.palette.ink, true, text);
            }
        }
    }

    /// One of a list of points and vectors, with a label that faces away from the others.
    fn add_mark(
        &mut self,
        list: &[Massic<Big>],
        index: usize,
        color: Color,
        is_solid: bool,
        text: Option<String>,
    ) {
        let (at, away) = if let Some(point) = list[index].position() {
            let pen =
                self.pen(ZLayer::Markers, color, MARKER_WIDTH + if is_solid { 0.0 } else { 1.5 });
            self.add(
                [Massic::point(point.clone())],
                if is_solid { PrimitiveKind::Dot(pen) } else { PrimitiveKind::Ring(pen) },
            );
            let others = list.iter().filter_map(Massic::position);
            (point.clone(), others.fold(Xy::zero(), |sum, other| sum + other.to(&point)))
        } else {
            let (vector, tails) = (list[index].xy(), vector_anchors(list, index));
            let pen = self.pen(ZLayer::Markers, color, 1.5);
            for tail in &tails {
                self.add(
                    [tail.clone(), tail + &vector].map(Massic::point),
                    PrimitiveKind::Arrow(pen),
                );
            }
            (&tails[0] + &vector, vector)
        };
        if let Some(text) = text {
            self.add_label(text, &at, away.clone(), color);
        }
    }
}

/// The points that a vector's arrows start from: its neighbours in the list, where it is the
/// tangent, or else the nearest point in the list, or else the origin.
pub(crate) fn vector_anchors(list: &[Massic<Big>], index: usize) -> Vec<Xy<Big>> {
    let at_distance = |distance: usize| -> Vec<Xy<Big>> {
        let places = [index.checked_sub(distance), Some(index + distance)];
        places.into_iter().filter_map(|place| list.get(place?)?.position()).collect()
    };
    (1..list.len())
        .map(at_distance)
        .find(|points| !points.is_empty())
        .unwrap_or_else(|| vec![Xy::zero()])
}
