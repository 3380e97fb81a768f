//! The WGSL modules, put together from `shaders/` and the constants that they share with Rust.

use crate::render::{DOT_DIRECTION, NARROWEST_SLOPE, SHORTEST_SEGMENT};

pub(super) const WORKGROUP_SIZE: u32 = 64;

const ARC: &str = include_str!("../../../shaders/arc.wgsl");
const FRAME: &str = include_str!("../../../shaders/frame.wgsl");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shader {
    Bulk,
    BulkDouble,
    Expand,
    Paint,
}

impl Shader {
    pub fn source(self) -> String {
        let files: &[&str] = match self {
            Self::Bulk | Self::BulkDouble => &[ARC, include_str!("../../../shaders/bulk.wgsl")],
            Self::Expand => &[ARC, FRAME, include_str!("../../../shaders/expand.wgsl")],
            Self::Paint => &[FRAME, include_str!("../../../shaders/paint.wgsl")],
        };
        let is_double: bool = self == Self::BulkDouble;
        format!(
            "alias real = {};
            const IS_DOUBLE = {is_double};
            const WORKGROUP_SIZE = {WORKGROUP_SIZE}u;
            const SHORTEST_SEGMENT = {SHORTEST_SEGMENT:?};
            const NARROWEST_SLOPE = {NARROWEST_SLOPE:?};
            const DOT_DIRECTION = vec2f({:?}, {:?});
            {}",
            if is_double { "f64" } else { "f32" },
            DOT_DIRECTION.x,
            DOT_DIRECTION.y,
            files.join("\n"),
        )
    }

    pub fn compile(self, device: &wgpu::Device) -> wgpu::ShaderModule {
        device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some(&format!("{self:?}")),
            source: wgpu::ShaderSource::Wgsl(self.source().into()),
        })
    }

    pub fn compute_pipeline(
        self,
        device: &wgpu::Device,
        entry_point: &str,
    ) -> wgpu::ComputePipeline {
        device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(entry_point),
            layout: None,
            module: &self.compile(device),
            entry_point: Some(entry_point),
            compilation_options: Default::default(),
            cache: None,
        })
    }
}
