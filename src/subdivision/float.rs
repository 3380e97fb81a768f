//! The number types of bulk output.

use fearless_simd::SimdFloatElement;

/// `f32` or `f64`. The trait is sealed.
pub trait Float: Lane {}

impl Float for f32 {}
impl Float for f64 {}

/// What the kernels need of a [`Float`].
pub trait Lane: SimdFloatElement + bytemuck::Pod + Send + Sync + Into<f64> {
    fn narrow(value: f64) -> Self;
    fn square_root(self) -> Self;
}

impl Lane for f32 {
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value as f32
    }

    fn square_root(self) -> Self {
        self.sqrt()
    }
}

impl Lane for f64 {
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value
    }

    fn square_root(self) -> Self {
        self.sqrt()
    }
}
