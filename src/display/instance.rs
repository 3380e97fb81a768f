//! Arc instances: tame arcs in `f32`, which a back end expands into points.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, Vec2};

use super::concatenate;
use crate::geometry::Curve;
use crate::subdivision::Polygon;

/// The points that are worked out together.
pub(crate) const LANES: usize = 16;
/// Up to this many chords, weaving saves nothing.
pub(crate) const MOST_UNWOVEN_CHORDS: u32 = 4;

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
    /// Point k is the blossom of the steps k − `lags[0]` and k − `lags[1]`. A
    /// [dashed](Self::is_dashed) segment gives them another meaning.
    pub lags: [f32; 2],
    pub half_width: f32,
    pub opacity: f32,
    /// That of its group in the scene.
    pub position: u32,
    /// The rest is for ribbons only: the colour as 0xRRGGBB, and the ends as they are in `f64`,
    /// rounded, so that neighbouring instances meet with no crack.
    pub rgb: u32,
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

    /// The fewest steps that follow a curve, which needs `chords` chords before rounding up.
    #[inline(always)]
    pub fn of_curve(chords: f64, is_conic: bool, bend: f64) -> Self {
        let count = (chords.ceil() as u32).max(1);
        if is_conic && count > MOST_UNWOVEN_CHORDS {
            let count = (chords * std::f64::consts::FRAC_1_SQRT_2).ceil() as u32;
            return Self { count, corners: Corners::Weaving, bend };
        }
        Self { count, corners: Corners::Vertices, bend }
    }

    /// An instance with these steps, and no arc or pen yet.
    #[inline(always)]
    pub fn instance(self) -> ArcInstance {
        // A blossom's distance from the curve grows with the square of its parameters' gap.
        const WEAVE: f32 = std::f32::consts::FRAC_1_SQRT_2 / 2.0;
        ArcInstance {
            bend: self.bend as f32,
            step: 1.0 / self.count.max(1) as f32,
            point_count: self.count + 1 + u32::from(self.corners != Corners::Vertices),
            lags: match self.corners {
                Corners::Vertices => [0.0; 2],
                Corners::Apexes => [1.0, 0.0],
                Corners::Weaving => [0.5 + WEAVE, 0.5 - WEAVE],
            },
            ..ArcInstance::default()
        }
    }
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
        let instance = ArcInstance {
            origin: (DVec2::new(start.x, start.y * y_sign) + offset).as_vec2().into(),
            first_control: self.controls.len() as u32,
            degree: arc.degree() as u32,
            first_point: self.point_count(),
            ..steps.instance()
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

    pub fn controls_of(&self, instance: &ArcInstance) -> &[[f32; 4]] {
        &self.controls[instance.first_control as usize..][..=instance.degree as usize]
    }

    /// Writes an instance's points.
    pub fn expand(&self, instance: &ArcInstance, points: &mut [Vec2]) {
        for (first, points) in (0..).step_by(LANES).zip(points.chunks_mut(LANES)) {
            let [x, y] = instance.points(self.controls_of(instance), first);
            for (lane, point) in points.iter_mut().enumerate() {
                *point = Vec2::new(x[lane], y[lane]);
            }
        }
    }
}

impl ArcInstance {
    /// Then a step is a period, the points are the dashes' ends, and `lags` are how far the first dash
    /// starts before the segment, and a dash's length.
    #[inline(always)]
    pub fn is_dashed(&self) -> bool {
        self.degree == 1 && self.lags[1] > 0.0
    }

    /// The x and the y of its points from `first` on, as the shaders' `instance_point` has them.
    /// Past its end they stay there.
    #[inline(always)]
    pub fn points(&self, controls: &[[f32; 4]], first: u32) -> [[f32; LANES]; 2] {
        let [mut x, mut y, mut mass] = [[0.0; LANES]; 3];
        let share = |lane: usize, lag: f32| -> f32 {
            ((first as f32 - lag + lane as f32) * self.step).clamp(0.0, 1.0)
        };
        if let [_, c1, c2] = controls {
            for lane in 0..LANES {
                let (p0, p1) = bent_parameter(share(lane, self.lags[0]), self.bend);
                let (q0, q1) = bent_parameter(share(lane, self.lags[1]), self.bend);
                let (middle, last) = (p0 * q1 + p1 * q0, p1 * q1);
                x[lane] = middle * c1[0] + last * c2[0];
                y[lane] = middle * c1[1] + last * c2[1];
                mass[lane] = p0 * q0 + middle * c1[2] + last * c2[2];
            }
        } else {
            let (mut basis, mut shares) = ([1.0; LANES], [0.0; LANES]);
            for (lane, own) in shares.iter_mut().enumerate() {
                let index = first + lane as u32;
                let dash = (index / 2) as f32 + (index % 2) as f32 * self.lags[1] - self.lags[0];
                *own = if self.is_dashed() {
                    (dash * self.step).clamp(0.0, 1.0)
                } else {
                    share(lane, 0.0)
                };
            }
            for (term, control) in controls.iter().enumerate() {
                let ratio = (controls.len() - 1 - term) as f32 / (term + 1) as f32;
                for lane in 0..LANES {
                    let t = shares[lane];
                    x[lane] = x[lane] * (1.0 - t) + control[0] * basis[lane];
                    y[lane] = y[lane] * (1.0 - t) + control[1] * basis[lane];
                    mass[lane] = mass[lane] * (1.0 - t) + control[2] * basis[lane];
                    basis[lane] *= t * ratio;
                }
            }
        }
        for lane in 0..LANES {
            let scale = 1.0 / mass[lane];
            x[lane] = self.origin[0] + x[lane] * scale;
            y[lane] = self.origin[1] + y[lane] * scale;
        }
        [x, y]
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
