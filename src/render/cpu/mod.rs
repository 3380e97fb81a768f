//! The CPU back end: the shaders' picture, in bands on all threads.

mod band;
mod coverage;
mod solids;

use std::cell::RefCell;

use fearless_simd::{Level, Simd, dispatch};
use glam::Vec2;
use rayon::prelude::*;

use super::premultiplied_background;
use super::stamps::Stamps;
use crate::display::DisplayList;
use crate::display::instance::{ArcInstance, ArcInstances};
use band::Band;
use solids::{Binned, Samples};

/// The rows of one task. A band's pixels and coverage stay in the second-level cache.
const BAND_ROWS: usize = 32;
/// Fewer points than this are expanded on one thread.
const POINTS_PER_TASK: usize = 1 << 14;

thread_local! {
    static BAND: RefCell<Band> = RefCell::default();
    static SAMPLES: RefCell<Samples> = RefCell::default();
}

#[derive(Debug, Default)]
pub(crate) struct CpuRasterizer {
    points: Vec<Vec2>,
    /// The least and greatest y that each instance can leave ink at.
    extents: Vec<[f32; 2]>,
}

impl CpuRasterizer {
    /// Fills `pixels` with the rows from `top` on, with the opacity multiplied in.
    pub fn paint(
        &mut self,
        display_list: &DisplayList,
        stamps: &Stamps,
        top: u32,
        pixels: &mut [u32],
    ) {
        let strokes = &display_list.content.strokes;
        self.points.resize(strokes.point_count() as usize, Vec2::ZERO);
        self.extents.resize(strokes.list.len(), [0.0; 2]);
        expand(strokes, &strokes.list, &mut self.points, &mut self.extents);
        let (width, level) = (display_list.size[0] as usize, Level::new());
        let solids = (!display_list.solids.is_empty()).then(|| {
            Binned::new(&display_list.solids, top, [width, pixels.len() / width], BAND_ROWS)
        });
        pixels.par_chunks_mut(BAND_ROWS * width).enumerate().for_each(|(index, pixels)| {
            BAND.with_borrow_mut(|band| {
                let background = u32::from_ne_bytes(premultiplied_background(display_list));
                band.begin(top as usize + index * BAND_ROWS, width, pixels.len() / width);
                if let Some(solids) = &solids {
                    let row = top as usize + index * BAND_ROWS;
                    SAMPLES.with_borrow_mut(|samples| {
                        dispatch!(level, _ => solids.paint(index, row, width, background, samples, pixels))
                    });
                    band.load(pixels);
                }
                dispatch!(level, simd => self.paint_band(simd, display_list, stamps, background, band));
                band.finish(background, pixels);
            });
        });
    }

    #[inline(always)]
    fn paint_band<S: Simd>(
        &self,
        simd: S,
        display_list: &DisplayList,
        stamps: &Stamps,
        background: u32,
        band: &mut Band,
    ) {
        let [top, bottom] = band.rows();
        for (layer, stamp_range) in display_list.content.layers.iter().zip(&stamps.layers) {
            let instances = &display_list.content.strokes.list[layer.instances.clone()];
            for (instance, [least, greatest]) in
                instances.iter().zip(&self.extents[layer.instances.clone()])
            {
                if *least < bottom && *greatest > top {
                    let points = &self.points[instance.first_point as usize..]
                        [..instance.point_count as usize];
                    band.polyline(simd, points, instance.half_width, instance.opacity);
                }
            }
            for stamp in &stamps.list[stamp_range.clone()] {
                if stamp.min[1] < bottom && stamp.max[1] > top {
                    band.stamp(simd, stamp, &stamps.masks);
                }
            }
            let [red, green, blue] = layer.rgb;
            band.cover(simd, u32::from_ne_bytes([red, green, blue, 255]), background);
        }
    }
}

fn expand(
    strokes: &ArcInstances,
    instances: &[ArcInstance],
    points: &mut [Vec2],
    extents: &mut [[f32; 2]],
) {
    if points.len() < 2 * POINTS_PER_TASK || instances.len() < 2 {
        return dispatch!(Level::new(), _ => expand_here(strokes, instances, points, extents));
    }
    let (before, after) = instances.split_at(instances.len() / 2);
    let (head, tail) = points.split_at_mut((after[0].first_point - before[0].first_point) as usize);
    let (head_extents, tail_extents) = extents.split_at_mut(before.len());
    rayon::join(
        || expand(strokes, before, head, head_extents),
        || expand(strokes, after, tail, tail_extents),
    );
}

#[inline(always)]
fn expand_here(
    strokes: &ArcInstances,
    instances: &[ArcInstance],
    points: &mut [Vec2],
    extents: &mut [[f32; 2]],
) {
    for (instance, extent) in instances.iter().zip(extents) {
        let points = &mut points[(instance.first_point - instances[0].first_point) as usize..]
            [..instance.point_count as usize];
        strokes.expand(instance, points);
        let widen =
            |[least, greatest]: [f32; 2], point: &Vec2| [least.min(point.y), greatest.max(point.y)];
        let [least, greatest] = points.iter().fold([f32::INFINITY, f32::NEG_INFINITY], widen);
        *extent = [least - instance.half_width - 1.0, greatest + instance.half_width + 1.0];
    }
}
