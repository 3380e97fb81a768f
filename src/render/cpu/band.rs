//! A band of the picture, held as tiles of 4 × 4 pixels: one SIMD vector each.
//!
//! Shapes raise the tiles' coverage to their own; `cover` then blends a colour into the touched
//! tiles. The formulas are those of `shaders/paint.wgsl`.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u16x32, u32x16};
use glam::Vec2;

use crate::render::stamps::Stamp;
use crate::render::{DOT_DIRECTION, NARROWEST_SLOPE, SHORTEST_SEGMENT};

const SIDE: usize = 4;
/// The centres of a tile's pixels.
const COLUMNS: [f32; 16] =
    [0.5, 1.5, 2.5, 3.5, 0.5, 1.5, 2.5, 3.5, 0.5, 1.5, 2.5, 3.5, 0.5, 1.5, 2.5, 3.5];
const ROWS: [f32; 16] =
    [0.5, 0.5, 0.5, 0.5, 1.5, 1.5, 1.5, 1.5, 2.5, 2.5, 2.5, 2.5, 3.5, 3.5, 3.5, 3.5];

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Tile<T>([T; 16]);

#[derive(Debug, Default)]
pub(super) struct Band {
    top: usize,
    width: usize,
    height: usize,
    columns: usize,
    /// Zero between layers.
    coverage: Vec<Tile<f32>>,
    /// Only those that are `is_painted` mean anything; the rest of the band is background.
    colors: Vec<Tile<u32>>,
    is_painted: Vec<bool>,
    is_touched: Vec<bool>,
    /// The first `touched_count` are the tiles of the current layer.
    touched: Vec<u32>,
    touched_count: usize,
}

impl Band {
    pub fn begin(&mut self, top: usize, width: usize, height: usize) {
        (self.top, self.width, self.height, self.columns) =
            (top, width, height, width.div_ceil(SIDE));
        let count: usize = self.columns * height.div_ceil(SIDE);
        self.coverage.resize(count, Tile::default());
        self.colors.resize(count, Tile::default());
        self.is_touched.resize(count, false);
        self.touched.resize(count + 1, 0);
        self.is_painted.clear();
        self.is_painted.resize(count, false);
    }

    pub fn rows(&self) -> [f32; 2] {
        [self.top as f32, (self.top + self.height) as f32]
    }

    /// The tiles that hold a pixel centre between two coordinates.
    #[inline(always)]
    fn span(low: f32, high: f32, pixels: usize) -> std::ops::Range<usize> {
        let first: i32 = ((low + 0.5) as i32).max(0);
        let end: i32 = ((high + 0.5) as i32).clamp(0, pixels as i32);
        first as usize / SIDE..(end as usize).div_ceil(SIDE)
    }

    #[inline(always)]
    fn raise<S: Simd>(&mut self, simd: S, index: usize, coverage: f32x16<S>) {
        let tile: &mut [f32; 16] = &mut self.coverage[index].0;
        coverage.max(f32x16::load_array_ref(simd, tile)).store_array(tile);
        // Without a branch, which would be mispredicted at every joint.
        self.touched[self.touched_count] = index as u32;
        self.touched_count += usize::from(!std::mem::replace(&mut self.is_touched[index], true));
    }

    #[inline(always)]
    pub fn polyline<S: Simd>(&mut self, simd: S, points: &[Vec2], half_width: f32, opacity: f32) {
        let [top, bottom]: [f32; 2] = self.rows();
        let (above, below): (f32, f32) = (top - half_width - 0.25, bottom + half_width + 0.25);
        for ends in points.windows(2) {
            let (first, second): (f32, f32) = (ends[0].y, ends[1].y);
            if ((first > above) | (second > above)) & ((first < below) | (second < below)) {
                self.segment(simd, ends[0] - Vec2::Y * top, ends[1] - ends[0], half_width, opacity);
            }
        }
    }

    #[inline(always)]
    fn segment<S: Simd>(
        &mut self,
        simd: S,
        start: Vec2,
        chord: Vec2,
        half_width: f32,
        opacity: f32,
    ) {
        let length: f32 = chord.length();
        let along: Vec2 = if length < SHORTEST_SEGMENT { DOT_DIRECTION } else { chord / length };
        let (wide, narrow): (f32, f32) =
            (along.abs().max_element(), along.abs().min_element().max(NARROWEST_SLOPE));
        let (pixel_reach, curl): (f32, f32) = (0.5 * (wide + narrow), 0.5 / narrow);
        let (reach, gain): (f32, f32) = (half_width + pixel_reach, opacity / wide);
        let (columns, rows) = (f32x16::load_array(simd, COLUMNS), f32x16::load_array(simd, ROWS));
        let (forwards, sideways) =
            (columns * along.x + rows * along.y, rows * along.x - columns * along.y);
        let (low, high): (Vec2, Vec2) =
            (start.min(start + chord) - reach, start.max(start + chord) + reach);
        // How far the line runs in x for one pixel in y, and how far it inks in x about a tile's middle.
        let rise: f32 = 1.0 / along.y.abs().max(1e-6).copysign(along.y);
        let (run, spread): (f32, f32) =
            (along.x * rise, (reach + 1.5 * along.x.abs()) * rise.abs());
        for row in Self::span(low.y, high.y, self.height) {
            let y: f32 = (row * SIDE) as f32 - start.y;
            let middle: f32 = start.x + (y + 2.0) * run;
            for column in
                Self::span(low.x.max(middle - spread), high.x.min(middle + spread), self.width)
            {
                let x: f32 = (column * SIDE) as f32 - start.x;
                let forwards: f32x16<S> = forwards + (x * along.x + y * along.y);
                let sideways: f32x16<S> = sideways + (y * along.x - x * along.y);
                let beyond: f32x16<S> = forwards - forwards.max(0.0).min(length);
                let inside: f32x16<S> =
                    half_width - beyond.mul_add(beyond, sideways * sideways).sqrt();
                let depth: f32x16<S> = inside.abs().min(pixel_reach);
                let slope: f32x16<S> = (depth + (narrow - pixel_reach)).max(0.0);
                let far_corner: f32x16<S> = (inside + (pixel_reach - 2.0 * half_width)).max(0.0);
                let near: f32x16<S> = (slope * slope).mul_add(-curl, depth).copysign(inside);
                let coverage =
                    (far_corner * far_corner).mul_add(-curl, near).mul_add(gain, 0.5 * opacity);
                self.raise(simd, row * self.columns + column, coverage);
            }
        }
    }

    #[inline(always)]
    pub fn stamp<S: Simd>(&mut self, simd: S, stamp: &Stamp, masks: &[u8]) {
        let (min, max): (Vec2, Vec2) = (stamp.min.into(), stamp.max.into());
        let (columns, rows) = (f32x16::load_array(simd, COLUMNS), f32x16::load_array(simd, ROWS));
        for row in Self::span(min.y - self.top as f32, max.y - self.top as f32, self.height) {
            for column in Self::span(min.x, max.x, self.width) {
                let corner: Vec2 =
                    Vec2::new((column * SIDE) as f32, (self.top + row * SIDE) as f32);
                let coverage: f32x16<S> = if stamp.is_glyph == 1 {
                    f32x16::load_array(simd, glyph_tile(stamp, masks, corner))
                } else {
                    let is_outside = |[a, b, c, _]: &[f32; 4]| {
                        a * (corner.x + 2.0) + b * (corner.y + 2.0) + c < -2.7
                    };
                    if stamp.edges.iter().any(is_outside) {
                        continue;
                    }
                    let (x, y): (f32x16<S>, f32x16<S>) = (columns + corner.x, rows + corner.y);
                    let in_box: f32x16<S> =
                        (x - min.x).min(max.x - x).min(y - min.y).min(max.y - y) + 0.5;
                    let mut sum: f32x16<S> = f32x16::splat(simd, -2.0);
                    for [a, b, c, _] in stamp.edges {
                        sum += x.mul_add(a, y.mul_add(b, c + 0.5)).max(0.0).min(1.0);
                    }
                    sum.min(in_box)
                };
                self.raise(simd, row * self.columns + column, coverage * stamp.opacity);
            }
        }
    }

    /// Blends `color` in by the layer's coverage, and clears that.
    #[inline(always)]
    pub fn cover<S: Simd>(&mut self, simd: S, color: u32, background: u32) {
        let source: u32x16<S> = u32x16::splat(simd, color);
        for &index in &self.touched[..std::mem::take(&mut self.touched_count)] {
            let index: usize = index as usize;
            self.is_touched[index] = false;
            let coverage: f32x16<S> =
                f32x16::load_array(simd, std::mem::take(&mut self.coverage[index]).0);
            let share: u32x16<S> = coverage
                .min(1.0)
                .mul_add(256.0, 0.5)
                .to_int::<fearless_simd::i32x16<S>>()
                .bitcast();
            let share: u16x32<S> = (share | (share << 16)).bitcast();
            let tile: &mut [u32; 16] = &mut self.colors[index].0;
            // All ones if the tile holds colours already; else it starts as background.
            let kept: u32 =
                u32::from(std::mem::replace(&mut self.is_painted[index], true)).wrapping_neg();
            let below: u32x16<S> =
                (u32x16::load_array_ref(simd, tile) & kept) | (background & !kept);
            let even: u32x16<S> = mix(source, below, share);
            let odd: u32x16<S> = mix(source >> 8, below >> 8, share);
            (even | (odd << 8)).store_array(tile);
        }
    }

    /// Writes the band as rows.
    pub fn finish(&self, background: u32, pixels: &mut [u32]) {
        for (row, pixels) in pixels.chunks_mut(SIDE * self.width).enumerate() {
            pixels.fill(background);
            let painted = self.is_painted[row * self.columns..][..self.columns].iter().enumerate();
            for (column, _) in painted.filter(|(_, is_painted)| **is_painted) {
                let tile: &[[u32; SIDE]] = self.colors[row * self.columns + column].0.as_chunks().0;
                for (line, colors) in pixels.chunks_exact_mut(self.width).zip(tile) {
                    let rest: &mut [u32] = &mut line[column * SIDE..];
                    match rest.first_chunk_mut::<SIDE>() {
                        Some(slots) => *slots = *colors,
                        None => rest.copy_from_slice(&colors[..rest.len()]),
                    }
                }
            }
        }
    }
}

/// Mixes the even bytes of two colours, by a share of 256 that is in both halves of each lane.
#[inline(always)]
fn mix<S: Simd>(source: u32x16<S>, below: u32x16<S>, share: u16x32<S>) -> u32x16<S> {
    let source: u16x32<S> = (source & 0x00ff_00ff).bitcast();
    let below: u16x32<S> = (below & 0x00ff_00ff).bitcast();
    ((source * share + below * (256 - share) + 128) >> 8).bitcast()
}

fn glyph_tile(stamp: &Stamp, masks: &[u8], corner: Vec2) -> [f32; 16] {
    let size: glam::IVec2 = (Vec2::from(stamp.max) - Vec2::from(stamp.min)).as_ivec2();
    let offset: glam::IVec2 = (corner - Vec2::from(stamp.min)).as_ivec2();
    std::array::from_fn(|lane| {
        let (x, y): (i32, i32) = (offset.x + (lane % SIDE) as i32, offset.y + (lane / SIDE) as i32);
        if !(0..size.x).contains(&x) || !(0..size.y).contains(&y) {
            return 0.0;
        }
        f32::from(masks[stamp.first_mask_byte as usize + (y * size.x + x) as usize]) * (1.0 / 255.0)
    })
}
