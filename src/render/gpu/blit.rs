//! Copying a picture into the caller's texture.
//!
//! Painting uses its target's alpha channel as scratch space, so it cannot go there directly.

use std::collections::HashMap;

use wgpu::{ColorWrites, TextureFormat};

use super::Gpu;
use super::pipelines::{PipelineKind, begin_pass, render_pipeline};
use super::shaders::Shader;
use crate::render::RenderError;

#[derive(Debug, Default)]
pub(super) struct Blitter {
    /// By the target's format, and whether the pipeline writes opacity rather than colour.
    pipelines: HashMap<(TextureFormat, bool), wgpu::RenderPipeline>,
}

/// The fragment shader that writes colours in this format.
fn color_shader(format: TextureFormat) -> Option<&'static str> {
    use TextureFormat::*;
    match format {
        Rgba8Unorm | Bgra8Unorm | Rgb10a2Unorm => Some("encoded"),
        Rgba8UnormSrgb | Bgra8UnormSrgb | Rgba16Float => Some("decoded"),
        _ => None,
    }
}

/// Refuses here what wgpu would refuse with a panic.
pub(super) fn check(texture: &wgpu::Texture, size: [u32; 2]) -> Result<(), RenderError> {
    let is_flat =
        texture.dimension() == wgpu::TextureDimension::D2 && texture.depth_or_array_layers() == 1;
    let cause = if [texture.width(), texture.height()] != size {
        "its size is not the one in the options"
    } else if !texture.usage().contains(wgpu::TextureUsages::RENDER_ATTACHMENT) {
        "its usage lacks RENDER_ATTACHMENT"
    } else if !is_flat || texture.sample_count() != 1 {
        "it must have two dimensions, one layer and one sample a pixel"
    } else if color_shader(texture.format()).is_none() {
        "its format must be 8-bit RGBA or BGRA, Rgb10a2Unorm or Rgba16Float"
    } else {
        return Ok(());
    };
    Err(RenderError::Texture(cause))
}

impl Blitter {
    /// Writes the colours as opaque pixels, or else only the opacities. The target has passed [`check`].
    pub fn copy(
        &mut self,
        gpu: &Gpu,
        picture: &wgpu::TextureView,
        target: &wgpu::Texture,
        is_opacity: bool,
    ) {
        let format = target.format();
        let pipeline = self.pipelines.entry((format, is_opacity)).or_insert_with(|| {
            let (fragment, write_mask) = match color_shader(format) {
                Some(fragment) if !is_opacity => (fragment, ColorWrites::ALL),
                _ => ("opacity", ColorWrites::ALPHA),
            };
            let target = wgpu::ColorTargetState { format, blend: None, write_mask };
            render_pipeline(
                &gpu.device,
                &Shader::Blit.compile(&gpu.device),
                PipelineKind::Flat(None),
                ["whole_target", fragment],
                target,
            )
        });
        let bindings = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("blit"),
            layout: &pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry {
                binding: 0,
                resource: wgpu::BindingResource::TextureView(picture),
            }],
        });
        let view = target.create_view(&wgpu::TextureViewDescriptor {
            mip_level_count: Some(1),
            ..Default::default()
        });
        gpu.submit(|encoder| {
            let load = if is_opacity {
                wgpu::LoadOp::Load
            } else {
                wgpu::LoadOp::Clear(wgpu::Color::BLACK)
            };
            let mut pass = begin_pass(encoder, &view, load);
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &bindings, &[]);
            pass.draw(0..3, 0..1);
        });
    }
}
