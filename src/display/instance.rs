//! Arc instances: tame arcs in `f32`, which a back end expands into points.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, Vec2, Vec3, Vec4};

use super::concatenate;
use crate::geometry::Curve;
use crate::subdivision::Polygon;

/// An arc and how to step along it. `shaders/expand.wgsl` has the same layout, and
/// `shaders/arc.wgsl` the theory.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub(crate) struct ArcInstance {
    /// The arc's start. Its controls are relative to it, which keeps `f32` accurate.
    pub origin: [f32; 2],
    /// α² in the affine scheme's closed form, or zero for equal steps of t.
    pub bend: f32,
    /// The share of the arc between two points.
    pub step: f32,
    pub first_control: u32,
    pub degree: u32,
    /// The index of its first point among those of all instances.
    pub first_point: u32,
    pub point_count: u32,
    /// Point k is the blossom of the steps k − `lags[0]` and k − `lags[1]`.
    pub lags: [f32; 2],
    pub half_width: f32,
    pub opacity: f32,
    /// The rest is for ribbons only: the colour as 0xRRGGBB, and the ends as they are in `f64`,
    /// rounded, so that neighbouring instances meet with no crack.
    pub rgb: u32,
    pub padding: u32,
    pub end: [f32; 2],
    pub start_normal: [f32; 2],
    pub end_normal: [f32; 2],
}

/// Arc instances, with their controls as (x, y, w, 0).
#[derive(Clone, Debug, Default)]
pub(crate) struct ArcInstances {
    pub list: Vec<ArcInstance>,
    pub controls: Vec<[f32; 4]>,
}

/// Which points stand for an arc that is cut into nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Corners {
    Vertices,
    Apexes,
    /// Points halfway from the curve to the apexes. Their polyline weaves in and out of a conic,
    /// so it strays half as far as the vertices' does.
    Weaving,
}

impl From<Polygon> for Corners {
    fn from(polygon: Polygon) -> Self {
        if polygon == Polygon::Vertices { Self::Vertices } else { Self::Apexes }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tessellation {
    /// The number of nodes that the arc is cut into.
    pub count: u32,
    pub corners: Corners,
    pub bend: f64,
}

impl Tessellation {
    pub const CHORD: Self = Self { count: 1, corners: Corners::Vertices, bend: 0.0 };
}

impl ArcInstances {
    pub fn point_count(&self) -> u32 {
        self.list.last().map_or(0, |last| last.first_point + last.point_count)
    }

    /// Adds a tame arc's polygon, from end to end, with y multiplied by `y_sign` and then moved
    /// by `offset`.
    pub fn push(
        &mut self,
        arc: &Curve,
        steps: Tessellation,
        y_sign: f64,
        offset: DVec2,
    ) -> &mut ArcInstance {
        let (start, mass) = (arc.first().projection(), arc.first().w);
        // A blossom's distance from the curve grows with the square of its parameters' gap.
        let lags = match steps.corners {
            Corners::Vertices => [0.0; 2],
            Corners::Apexes => [1.0, 0.0],
            Corners::Weaving => {
                [1.0, -1.0].map(|side| 0.5 + side * std::f32::consts::FRAC_1_SQRT_2 / 2.0)
            }
        };
        let instance = ArcInstance {
            origin: (DVec2::new(start.x, start.y * y_sign) + offset).as_vec2().into(),
            bend: steps.bend as f32,
            step: 1.0 / steps.count.max(1) as f32,
            first_control: self.controls.len() as u32,
            degree: arc.degree() as u32,
            first_point: self.point_count(),
            point_count: steps.count + 1 + u32::from(steps.corners != Corners::Vertices),
            lags,
            ..ArcInstance::default()
        };
        self.controls.extend(arc.controls().iter().map(|c| {
            [c.x - start.x * c.w, (c.y - start.y * c.w) * y_sign, c.w, 0.0]
                .map(|part| (part / mass) as f32)
        }));
        self.list.push_mut(instance)
    }

    pub fn append(&mut self, mut other: Self) {
        let (controls, points) = (self.controls.len() as u32, self.point_count());
        for instance in &mut other.list {
            instance.first_control += controls;
            instance.first_point += points;
        }
        concatenate(&mut self.list, other.list);
        concatenate(&mut self.controls, other.controls);
    }

    /// Writes an instance's points, as the shaders' `instance_point` does.
    #[inline(always)]
    pub fn expand(&self, instance: &ArcInstance, points: &mut [Vec2]) {
        let controls =
            &self.controls[instance.first_control as usize..][..=instance.degree as usize];
        let control = |index: usize| -> Vec3 { Vec4::from(controls[index]).truncate() };
        let origin: Vec2 = instance.origin.into();
        let share = |index: f32| -> f32 { (index * instance.step).clamp(0.0, 1.0) };
        if instance.degree == 2 {
            let (c1, c2) = (control(1), control(2));
            for (index, point) in (0i32..).zip(points) {
                let (p0, p1) =
                    bent_parameter(share(index as f32 - instance.lags[0]), instance.bend);
                let (q0, q1) =
                    bent_parameter(share(index as f32 - instance.lags[1]), instance.bend);
                let (middle, last) = (p0 * q1 + p1 * q0, p1 * q1);
                let scale = 1.0 / (p0 * q0 + middle * c1.z + last * c2.z);
                point.x = origin.x + (middle * c1.x + last * c2.x) * scale;
                point.y = origin.y + (middle * c1.y + last * c2.y) * scale;
            }
            return;
        }
        for (index, point) in points.iter_mut().enumerate() {
            let (t, mut sum, mut basis) = (share(index as f32), Vec3::ZERO, 1.0);
            for term in 0..controls.len() {
                sum = sum * (1.0 - t) + control(term) * basis;
                basis *= t * (instance.degree as usize - term) as f32 / (term + 1) as f32;
            }
            *point = origin + sum.truncate() / sum.z;
        }
    }
}

/// (sin((1 − s)α), sin(sα))/α, where α² = `bend`.
#[inline(always)]
fn bent_parameter(share: f32, bend: f32) -> (f32, f32) {
    let sine = |s: f32| -> f32 {
        let u = s * s * bend;
        s * (1.0
            + u * (-1.0 / 6.0 + u * (1.0 / 120.0 + u * (-1.0 / 5040.0 + u * (1.0 / 362_880.0)))))
    };
    (sine(1.0 - share), sine(share))
}
