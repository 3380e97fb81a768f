//! A band of the picture, held as tiles of 4 × 4 pixels: one SIMD vector each.
//!
//! Shapes raise the tiles' coverage to their own; `cover` then blends a colour into the touched
//! tiles. The formulas are those of `shaders/paint.wgsl`.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x16, i32x4, i32x16, u16x32, u32x16};
use glam::Vec2;

use super::coverage::{Coverage, PixelBlock};
use crate::render::stamps::Stamp;
use crate::render::{DOT_DIRECTION, NARROWEST_SLOPE, SHORTEST_SEGMENT};

const SIDE: usize = 4;
/// The centres of a tile's pixels.
const COLUMNS: [f32; 16] =
    [0.5, 1.5, 2.5, 3.5, 0.5, 1.5, 2.5, 3.5, 0.5, 1.5, 2.5, 3.5, 0.5, 1.5, 2.5, 3.5];
const ROWS: [f32; 16] =
    [0.5, 0.5, 0.5, 0.5, 1.5, 1.5, 1.5, 1.5, 2.5, 2.5, 2.5, 2.5, 3.5, 3.5, 3.5, 3.5];

/// Where a job's fields start. A picture has at most 2¹³ columns of tiles.
const ROW_SHIFT: u32 = 13;
const SEGMENT_SHIFT: u32 = 19;
const QUEUED_JOBS: usize = 1024;
/// The jobs of 4 × 4 tiles, relative to the first.
const BLOCK: [u32; 16] = {
    let (mut block, mut lane) = ([0; 16], 0);
    while lane < 16 {
        block[lane as usize] = (lane / 4) << ROW_SHIFT | (lane % 4);
        lane += 1;
    }
    block
};

#[derive(Debug, Default)]
pub(super) struct Band {
    top: usize,
    width: usize,
    size: Vec2,
    columns: usize,
    layer: Coverage,
    /// Only those that are `is_painted` mean anything; the rest of the band is background.
    colors: Vec<PixelBlock<u32>>,
    is_painted: Vec<bool>,
    segments: Vec<StrokeSegment>,
    /// The first `job_count` each name a segment, and the row and column of a tile that it touches.
    jobs: Vec<u32>,
    job_count: usize,
    /// Whether a queued line is so thin that a pixel can stick out on both its sides.
    has_thin_line: bool,
}

/// A segment, with what its coverage needs worked out.
#[derive(Clone, Copy, Debug)]
struct StrokeSegment {
    middle: Vec2,
    along: Vec2,
    half_length: f32,
    half_width: f32,
    /// Across the line: half a pixel's extent, half that of its trapezoid's flat top, and the
    /// distance within which its far corner sticks out of the line.
    pixel_reach: f32,
    flat_reach: f32,
    corner_reach: f32,
    curl: f32,
    gain: f32,
    half_opacity: f32,
}

impl Band {
    pub fn begin(&mut self, top: usize, width: usize, height: usize) {
        (self.top, self.width, self.columns) = (top, width, width.div_ceil(SIDE));
        self.size = Vec2::new(width as f32, height as f32);
        let count = self.columns * height.div_ceil(SIDE);
        self.layer.resize(count);
        self.colors.resize(count, PixelBlock::default());
        self.is_painted.clear();
        self.is_painted.resize(count, false);
    }

    /// Starts from these rows instead of the background.
    pub fn load(&mut self, pixels: &[u32]) {
        self.is_painted.fill(true);
        for (y, line) in pixels.chunks_exact(self.width).enumerate() {
            for (tile, colors) in
                self.colors[y / SIDE * self.columns..].iter_mut().zip(line.chunks(SIDE))
            {
                tile.0[y % SIDE * SIDE..][..colors.len()].copy_from_slice(colors);
            }
        }
    }

    pub fn rows(&self) -> [f32; 2] {
        [self.top as f32, self.top as f32 + self.size.y]
    }

    /// The columns and rows of the tiles that hold a pixel centre within a box.
    #[inline(always)]
    fn tiles<S: Simd>(&self, simd: S, low: Vec2, high: Vec2) -> [Range<usize>; 2] {
        let limits = f32x4::load_array(simd, [self.size.x, self.size.y, self.size.x, self.size.y]);
        let pixels =
            (f32x4::load_array(simd, [low.x, low.y, high.x, high.y]) + 0.5).max(0.0).min(limits);
        let [left, top, right, bottom] =
            ((pixels.to_int::<i32x4<S>>() + i32x4::load_array(simd, [0, 0, 3, 3])) >> 2).to_array();
        [left as usize..right as usize, top as usize..bottom as usize]
    }

    #[inline(always)]
    pub fn polyline<S: Simd>(&mut self, simd: S, points: &[Vec2], half_width: f32, opacity: f32) {
        let [top, bottom] = self.rows();
        let (above, below) = (top - half_width - 0.25, bottom + half_width + 0.25);
        for first in (0..points.len() - 1).step_by(64) {
            let points = &points[first..points.len().min(first + 65)];
            self.has_thin_line |= half_width < std::f32::consts::FRAC_1_SQRT_2;
            let mut crossing = 0;
            for (index, (start, end)) in points.iter().zip(&points[1..]).enumerate() {
                let is_crossing =
                    ((start.y > above) | (end.y > above)) & ((start.y < below) | (end.y < below));
                crossing |= u64::from(is_crossing) << index;
            }
            while crossing != 0 {
                let index = crossing.trailing_zeros() as usize;
                crossing &= crossing - 1;
                self.enqueue(
                    simd,
                    points[index] - Vec2::Y * top,
                    points[index + 1] - points[index],
                    half_width,
                    opacity,
                );
            }
            if self.job_count > QUEUED_JOBS || self.segments.len() > QUEUED_JOBS {
                self.stroke_queued(simd);
            }
        }
    }

    /// Lists the tiles that a segment touches. It tests sixteen at once, by their middles.
    ///
    /// Stroking them later, in one long loop, spares a mispredicted branch for every segment.
    #[inline(always)]
    fn enqueue<S: Simd>(
        &mut self,
        simd: S,
        start: Vec2,
        chord: Vec2,
        half_width: f32,
        opacity: f32,
    ) {
        let length = chord.length();
        let along = if length < SHORTEST_SEGMENT { DOT_DIRECTION } else { chord * (1.0 / length) };
        let (wide, narrow) =
            (along.abs().max_element(), along.abs().min_element().max(NARROWEST_SLOPE));
        let (middle, half_length, pixel_reach) =
            (start + 0.5 * chord, 0.5 * length, 0.5 * (wide + narrow));
        let extent = 0.5 * chord.abs() + half_width + pixel_reach;
        let [tile_columns, tile_rows] = self.tiles(simd, middle - extent, middle + extent);
        let (x, y) =
            (f32x16::load_array(simd, COLUMNS) * 4.0, f32x16::load_array(simd, ROWS) * 4.0);
        let margin = half_width + 4.0 * pixel_reach;
        let mut row = tile_rows.start;
        while row < tile_rows.end {
            let mut column = tile_columns.start;
            while column < tile_columns.end {
                let (dx, dy) =
                    (x + ((column * SIDE) as f32 - middle.x), y + ((row * SIDE) as f32 - middle.y));
                let is_touched = dy.mul_sub(along.x, dx * along.y).abs().simd_lt(margin)
                    & dx.mul_add(along.x, dy * along.y).abs().simd_lt(margin + half_length)
                    & x.simd_lt(((tile_columns.end - column) * SIDE) as f32)
                    & y.simd_lt(((tile_rows.end - row) * SIDE) as f32);
                let first =
                    (self.segments.len() << SEGMENT_SHIFT | row << ROW_SHIFT | column) as u32;
                if self.jobs.len() < self.job_count + 16 {
                    self.jobs.resize(2 * self.job_count + 16, 0);
                }
                (u32x16::load_array(simd, BLOCK) + first)
                    .compress(is_touched)
                    .store_slice(&mut self.jobs[self.job_count..][..16]);
                self.job_count += is_touched.to_bitmask().count_ones() as usize;
                column += SIDE;
            }
            row += SIDE;
        }
        let per_area = 1.0 / (wide * narrow);
        self.segments.push(StrokeSegment {
            middle,
            along,
            half_length,
            half_width,
            pixel_reach,
            flat_reach: pixel_reach - narrow,
            corner_reach: pixel_reach - half_width,
            curl: -0.5 * wide * per_area,
            gain: opacity * narrow * per_area,
            half_opacity: 0.5 * opacity,
        });
    }

    #[inline(always)]
    fn stroke_queued<S: Simd>(&mut self, simd: S) {
        if std::mem::take(&mut self.has_thin_line) {
            self.stroke_jobs::<S, true>(simd)
        } else {
            self.stroke_jobs::<S, false>(simd)
        }
    }

    #[inline(always)]
    fn stroke_jobs<S: Simd, const IS_THIN: bool>(&mut self, simd: S) {
        let (x, y) = (f32x16::load_array(simd, COLUMNS), f32x16::load_array(simd, ROWS));
        let (segments, columns) = (&self.segments, self.columns);
        let mut layer = self.layer.writer();
        for &job in &self.jobs[..std::mem::take(&mut self.job_count)] {
            let segment = &segments[(job >> SEGMENT_SHIFT) as usize];
            let (row, column) = ((job % (1 << SEGMENT_SHIFT)) >> ROW_SHIFT, job % (1 << ROW_SHIFT));
            let (dx, dy) = (
                x + ((column * 4) as f32 - segment.middle.x),
                y + ((row * 4) as f32 - segment.middle.y),
            );
            let sideways = dy.mul_sub(segment.along.x, dx * segment.along.y);
            let beyond = (dx.mul_add(segment.along.x, dy * segment.along.y).abs()
                - segment.half_length)
                .max(0.0);
            let distance = beyond.mul_add(beyond, sideways * sideways).sqrt();
            let inside = segment.half_width - distance;
            let depth = inside.abs().min(segment.pixel_reach);
            let slope = (depth - segment.flat_reach).max(0.0);
            let mut share = (slope * slope).mul_add(segment.curl, depth).copysign(inside);
            if IS_THIN {
                let far_corner = (segment.corner_reach - distance).max(0.0);
                share = (far_corner * far_corner).mul_add(segment.curl, share);
            }
            let coverage = share.mul_add(segment.gain, segment.half_opacity);
            layer.raise(simd, row as usize * columns + column as usize, coverage);
        }
        drop(layer);
        self.segments.clear();
    }

    #[inline(always)]
    pub fn stamp<S: Simd>(&mut self, simd: S, stamp: &Stamp, masks: &[u8]) {
        let (min, max): (Vec2, Vec2) = (stamp.min.into(), stamp.max.into());
        let (columns, rows) = (f32x16::load_array(simd, COLUMNS), f32x16::load_array(simd, ROWS));
        let top = Vec2::Y * self.top as f32;
        let [tile_columns, tile_rows] = self.tiles(simd, min - top, max - top);
        for row in tile_rows {
            for column in tile_columns.clone() {
                let corner = Vec2::new((column * SIDE) as f32, (self.top + row * SIDE) as f32);
                let coverage = if stamp.is_glyph == 1 {
                    f32x16::load_array(simd, glyph_tile(stamp, masks, corner))
                } else {
                    let is_outside = |[a, b, c, _]: &[f32; 4]| {
                        a * (corner.x + 2.0) + b * (corner.y + 2.0) + c < -2.7
                    };
                    if stamp.edges.iter().any(is_outside) {
                        continue;
                    }
                    let (x, y) = (columns + corner.x, rows + corner.y);
                    let in_box = (x - min.x).min(max.x - x).min(y - min.y).min(max.y - y) + 0.5;
                    let mut sum = f32x16::splat(simd, -2.0);
                    for [a, b, c, _] in stamp.edges {
                        sum += x.mul_add(a, y.mul_add(b, c + 0.5)).max(0.0).min(1.0);
                    }
                    sum.min(in_box)
                };
                self.layer.writer().raise(
                    simd,
                    row * self.columns + column,
                    coverage * stamp.opacity,
                );
            }
        }
    }

    /// Blends `color` in by the layer's coverage, and clears that.
    #[inline(always)]
    pub fn cover<S: Simd>(&mut self, simd: S, color: u32, background: u32) {
        self.stroke_queued(simd);
        let source = u32x16::splat(simd, color);
        for (index, PixelBlock(coverage)) in self.layer.drain() {
            let coverage = f32x16::load_array(simd, coverage);
            let share: u32x16<S> =
                coverage.min(1.0).mul_add(256.0, 0.5).to_int::<i32x16<S>>().bitcast();
            let share: u16x32<S> = (share | (share << 16)).bitcast();
            let tile = &mut self.colors[index].0;
            // All ones if the tile holds colours already; else it starts as background.
            let kept =
                u32::from(std::mem::replace(&mut self.is_painted[index], true)).wrapping_neg();
            let below = (u32x16::load_array_ref(simd, tile) & kept) | (background & !kept);
            let even = mix(source, below, share);
            let odd = mix(source >> 8, below >> 8, share);
            (even | (odd << 8)).store_array(tile);
        }
    }

    /// Writes the band as rows.
    pub fn finish(&self, background: u32, pixels: &mut [u32]) {
        let blank = PixelBlock([background; 16]);
        for (y, line) in pixels.chunks_exact_mut(self.width).enumerate() {
            let tiles = y / SIDE * self.columns..(y / SIDE + 1) * self.columns;
            let colors = self.colors[tiles.clone()].iter().zip(&self.is_painted[tiles]);
            let mut colors = colors.map(|(tile, &is_painted)| {
                std::hint::select_unpredictable(is_painted, tile, &blank).0.as_chunks::<SIDE>().0
                    [y % SIDE]
            });
            let (whole, rest) = line.as_chunks_mut::<SIDE>();
            for (slots, colors) in whole.iter_mut().zip(colors.by_ref()) {
                *slots = colors;
            }
            for (slot, color) in rest.iter_mut().zip(colors.flatten()) {
                *slot = color;
            }
        }
    }
}

/// Mixes the even bytes of two colours, by a share of 256 that is in both halves of each lane.
#[inline(always)]
fn mix<S: Simd>(source: u32x16<S>, below: u32x16<S>, share: u16x32<S>) -> u32x16<S> {
    let source: u16x32<S> = (source & 0x00ff_00ff).bitcast();
    let below: u16x32<S> = (below & 0x00ff_00ff).bitcast();
    // The lanes wrap, and the sum comes out as that of both shares.
    (((below << 8) + (source - below) * share + 128) >> 8).bitcast()
}

fn glyph_tile(stamp: &Stamp, masks: &[u8], corner: Vec2) -> [f32; 16] {
    let size = (Vec2::from(stamp.max) - Vec2::from(stamp.min)).as_ivec2();
    let offset = (corner - Vec2::from(stamp.min)).as_ivec2();
    std::array::from_fn(|lane| {
        let (x, y) = (offset.x + (lane % SIDE) as i32, offset.y + (lane / SIDE) as i32);
        if !(0..size.x).contains(&x) || !(0..size.y).contains(&y) {
            return 0.0;
        }
        f32::from(masks[stamp.first_mask_byte as usize + (y * size.x + x) as usize]) * (1.0 / 255.0)
    })
}
