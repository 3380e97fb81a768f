//! Scenes with surfaces. The surfaces become solids, which a back end draws with a depth test;
//! everything else is cut where they hide it, and goes into the display list.

pub(crate) mod eye;
pub(crate) mod net;
mod occlusion;
pub(crate) mod solid;

use glam::{DVec2, DVec3};

use super::builder::{DisplayListBuilder, Pen};
use super::primitive_builder::{DrawSettings, color_of, usual_width};
use super::z_layer::ZLayer;
use super::{TOLERANCE_PX, font, grid};
use crate::Options;
use crate::display::notation::typeset;
use crate::geometry::{Arithmetic, Big, Curve, Line, Massic, Patch, Xy};
use crate::scene::Scene;
use crate::scene::group::Shape;
use crate::scene::style::Show;
use crate::scene::surface::Surface;
use crate::subdivision::Mesh;
use eye::Eye;
use occlusion::Occluders;
use solid::{ProjectedPatch, Solid};

/// The deepest grid that is drawn without its surface, and the level of its lines.
const WIRE_DEPTH: u32 = 6;
const WIRE_LEVEL: u32 = 7;
/// The length of the axes in the corner, and their origin's distance from the edges, in pixels.
const TRIAD: [f64; 2] = [30.0, 58.0];

struct SpaceBuilder<'a> {
    builder: &'a mut DisplayListBuilder,
    eye: Eye,
    occluders: Occluders,
}

pub(super) fn draw(
    builder: &mut DisplayListBuilder,
    scene: &Scene,
    options: &Options,
) -> Vec<Solid> {
    let (eye, palette) = (Eye::of(scene, options.size), builder.palette);
    let depth = |surface: &Surface| options.depth.map_or(surface.depth, f64::from);
    let patches = || {
        scene
            .surfaces
            .iter()
            .flat_map(|surface| surface.patches.iter().map(move |patch| (surface, patch)))
    };
    let mut projected_patches: Vec<(&Surface, ProjectedPatch)> = patches()
        .filter(|(surface, _)| surface.shows("surface"))
        .filter_map(|(surface, patch)| {
            Some((surface, ProjectedPatch::of(surface, patch, &eye, builder.clip_rect)?))
        })
        .collect();
    ProjectedPatch::share_out(projected_patches.iter_mut().map(|(_, projected)| projected));
    let solid = |(surface, projected)| {
        Solid::new(surface, projected, &eye, depth(surface), &palette, options)
    };
    let solids: Vec<Solid> = projected_patches.into_iter().map(solid).collect();
    let mut painter =
        SpaceBuilder { occluders: Occluders::of(&solids, builder.clip_rect), builder, eye };
    if scene.canvas.grid {
        painter.floor(scene.canvas.readout);
    }
    for (surface, patch) in patches() {
        if surface.shows("grid") && !surface.shows("surface") {
            painter.wires(surface, patch, depth(surface) as u32);
        }
        if surface.shows("control") {
            painter.net(patch, surface.shows("labels"));
        }
    }
    painter.curves(scene);
    solids
}

impl SpaceBuilder<'_> {
    /// A segment of space, with another pen or none where it is hidden.
    fn line(&mut self, ends: [DVec3; 2], pen: Pen, hidden: Option<Pen>) {
        self.seen_line(ends.map(|end| self.eye.project(end)), pen, hidden);
    }

    fn seen_line(&mut self, [start, end]: [DVec3; 2], pen: Pen, hidden: Option<Pen>) {
        let stops = [&[0.0], self.occluders.hidden([start, end]).as_flattened(), &[1.0]].concat();
        for (range, pen) in stops.windows(2).zip([Some(pen), hidden].iter().cycle()) {
            let [from, to] =
                [range[0], range[1]].map(|share| Massic::point(start.lerp(end, share).truncate()));
            if let Some(pen) = pen.filter(|_| range[1] - range[0] > 1e-9) {
                self.builder.edge(&pen, &from, &to);
            }
        }
    }

    /// A grid under the scene and the axes in a corner.
    fn floor(&mut self, tells_step: bool) {
        let ([low, high], palette, scale) =
            (self.eye.bounds, self.builder.palette, self.builder.scale);
        let (multiple, power) = grid::step(&Big::of(low.distance(high) / 1200.0), 1.0);
        let step = Big::from_decimal(multiple.into(), power);
        let (side, pen) = (step.to_f64(), Pen::new(ZLayer::Grid, palette.grid.faded(1.5), 1.0));
        let [first, last] =
            [(low.truncate() / side - 0.3).floor(), (high.truncate() / side + 0.3).ceil()];
        for axis in 0..2 {
            for index in 0..=(last[axis] - first[axis]).min(64.0) as u32 {
                let ends = [first, last].map(|mut end| {
                    end[axis] = first[axis] + f64::from(index);
                    (end * side).extend(low.z)
                });
                self.line(ends, pen, None);
            }
        }
        let (origin, pen) = (
            TRIAD[1] * scale - self.builder.clip_rect.half,
            Pen::new(ZLayer::Notes, palette.numbers, 1.2),
        );
        for (name, axis) in ["x", "y", "z"].into_iter().zip(DVec3::AXES) {
            let along = (self.eye.rotation * axis).truncate() * scale;
            let size = DVec2::new(font::width(name, 14.0), 8.0) * scale;
            self.builder.segment(&pen, [origin, origin + along * TRIAD[0]]);
            self.builder.text(
                &Pen { z_layer: ZLayer::Labels, width: 14.0, ..pen },
                name,
                origin + along * TRIAD[0] + along.normalize_or_zero() * 10.0 * scale - size / 2.0,
            );
        }
        if tells_step {
            let (text, half) =
                (format!("grid step {}", typeset(&step, 2)), self.builder.clip_rect.half);
            let inset = DVec2::new(-font::width(&text, 13.0) - 14.0, 14.0) * scale;
            self.builder.text(
                &Pen { z_layer: ZLayer::Labels, width: 13.0, ..pen },
                &text,
                DVec2::new(half.x, -half.y) + inset,
            );
        }
    }

    /// The grid of conics, with no surface under it.
    fn wires(&mut self, surface: &Surface, patch: &Patch, depth: u32) {
        let color = surface.grid_color.unwrap_or(solid::color_of(surface, &self.builder.palette));
        let pen = Pen::new(ZLayer::Vertices, color, surface.width);
        let mesh = Mesh::of_level(patch, surface.scheme, WIRE_LEVEL);
        let (vertices, stride) = (mesh.vertices(), 1 << (WIRE_LEVEL - depth.min(WIRE_DEPTH)));
        for axis in 0..2 {
            for (fixed, step) in (0..mesh.size()[axis])
                .step_by(stride)
                .flat_map(|fixed| (0..mesh.cells()[1 - axis]).map(move |step| (fixed, step)))
            {
                let at = |step: usize| {
                    DVec3::from_slice(&vertices[mesh.index([[fixed, step], [step, fixed]][axis])])
                };
                if surface.holds(at(step)) && surface.holds(at(step + 1)) {
                    self.line([at(step), at(step + 1)], pen, None);
                }
            }
        }
    }

    /// The scene's curves, in the plane y = 0. A profile is cut like its surface, and any other curve
    /// before it nears the eye.
    fn curves(&mut self, scene: &Scene) {
        let (middle, room) =
            (DVec2::new(self.eye.center.x, self.eye.center.z), 0.5 * self.eye.distance);
        for (position, arc, surface) in shown_arcs(scene) {
            let group = &scene.groups[position];
            let settings =
                DrawSettings { palette: self.builder.palette, position, depth: 0, growth: 0.0 };
            let pen = Pen::new(
                ZLayer::Curves,
                color_of(group, &settings),
                group.style.width.unwrap_or(usual_width(group)),
            )
            .faded(group.style.opacity);
            let reach =
                DVec2::splat(surface.and_then(|surface| surface.reach).unwrap_or(f64::INFINITY));
            for [start, end] in arc.spans_within(
                [(middle - room).max(-reach), (middle + room).min(reach)].map(Into::into),
            ) {
                let points = arc
                    .sub_arc(start, end)
                    .flatten(TOLERANCE_PX * self.eye.distance / self.eye.focal);
                for ends in points.unwrap_or_default().windows(2) {
                    self.line(
                        [ends[0], ends[1]].map(|end| DVec3::new(end.x, 0.0, end.y)),
                        pen,
                        Some(pen.faded(0.3)),
                    );
                }
            }
        }
    }
}

/// Each arc that shows, after its group's position, and the surface that it is the profile of.
fn shown_arcs(scene: &Scene) -> impl Iterator<Item = (usize, Curve, Option<&Surface>)> {
    let groups = scene.groups.iter().enumerate();
    let shown =
        groups.filter(|(_, group)| !group.style.is_hidden && group.style.show.has(Show::Curve));
    shown.flat_map(move |(position, group)| {
        group.members.iter().flat_map(move |member| {
            let surface = scene
                .surfaces
                .iter()
                .find(|surface| surface.profile.as_ref() == Some(&member.name));
            let arcs = match &member.shape {
                Shape::Arc(arc) => vec![arc.to_f64()],
                Shape::Degenerate(locus) => {
                    let ray = |line: &Line<Big>| {
                        [
                            Massic::point(line.foot(Xy::zero())),
                            Massic::vector(line.direction().unit()),
                        ]
                    };
                    group.precision.apply(|| {
                        locus
                            .lines()
                            .iter()
                            .map(|line| Curve::from_controls(ray(line)).to_f64())
                            .collect()
                    })
                }
            };
            let is_whole = group.is_whole || member.shape.arc().is_none();
            let halves = arcs
                .into_iter()
                .flat_map(move |arc| [is_whole.then(|| arc.complement()), Some(arc)]);
            halves.flatten().map(move |arc| (position, arc, surface))
        })
    })
}
