//! The coverage of one layer, and the list of the tiles that have any.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

/// The side of a tile, and the centres of its pixels.
pub(super) const SIDE: usize = 4;
pub(super) const COLUMNS: [f32; 16] =
    [0.5, 1.5, 2.5, 3.5, 0.5, 1.5, 2.5, 3.5, 0.5, 1.5, 2.5, 3.5, 0.5, 1.5, 2.5, 3.5];
pub(super) const ROWS: [f32; 16] =
    [0.5, 0.5, 0.5, 0.5, 1.5, 1.5, 1.5, 1.5, 2.5, 2.5, 2.5, 2.5, 3.5, 3.5, 3.5, 3.5];

/// 4 × 4 pixels, row by row.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct PixelBlock<T>(pub [T; 16]);

#[derive(Debug, Default)]
pub(super) struct Coverage {
    /// Zero between layers.
    tiles: Vec<PixelBlock<f32>>,
    is_touched: Vec<bool>,
    /// The first `count` are the touched tiles.
    touched: Vec<u32>,
    count: usize,
}

/// Raises coverage. It holds plain slices and its own count, so that a loop keeps them in registers.
pub(super) struct CoverageWriter<'a> {
    tiles: &'a mut [PixelBlock<f32>],
    is_touched: &'a mut [bool],
    touched: &'a mut [u32],
    count: usize,
    final_count: &'a mut usize,
}

impl Coverage {
    pub fn resize(&mut self, tiles: usize) {
        self.tiles.resize(tiles, PixelBlock::default());
        self.is_touched.resize(tiles, false);
        self.touched.resize(tiles + 1, 0);
    }

    #[inline(always)]
    pub fn writer(&mut self) -> CoverageWriter<'_> {
        let Self { tiles, is_touched, touched, count } = self;
        CoverageWriter { tiles, is_touched, touched, count: *count, final_count: count }
    }

    /// Takes each touched tile, after its index.
    #[inline(always)]
    pub fn drain(&mut self) -> impl Iterator<Item = (usize, PixelBlock<f32>)> {
        let (tiles, is_touched) = (&mut self.tiles, &mut self.is_touched);
        self.touched[..std::mem::take(&mut self.count)].iter().map(move |&index| {
            is_touched[index as usize] = false;
            (index as usize, std::mem::take(&mut tiles[index as usize]))
        })
    }
}

impl CoverageWriter<'_> {
    #[inline(always)]
    pub fn raise<S: Simd>(&mut self, simd: S, index: usize, coverage: f32x16<S>) {
        let tile = &mut self.tiles[index].0;
        coverage.max(f32x16::load_array_ref(simd, tile)).store_array(tile);
        // Without a branch, which would be mispredicted at every joint.
        self.touched[self.count] = index as u32;
        self.count += usize::from(!std::mem::replace(&mut self.is_touched[index], true));
    }
}

impl Drop for CoverageWriter<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.final_count = self.count;
    }
}
