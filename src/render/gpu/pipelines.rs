//! The pipelines that draw a picture.

use wgpu::{BlendComponent, BlendFactor, BlendOperation, BlendState, ColorWrites, ShaderStages};

use super::shaders::Shader;
use super::solids::{DEPTH_FORMAT, SAMPLE_COUNT};

/// Not an sRGB format: colours are blended as they are encoded, as in every 2D renderer.
pub(crate) const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// The two steps of `shaders/paint.wgsl`, for one kind of shape.
#[derive(Debug)]
pub(super) struct MaskAndCover {
    pub mask: wgpu::RenderPipeline,
    pub cover: wgpu::RenderPipeline,
}

#[derive(Debug)]
pub(super) struct Pipelines {
    pub expand: wgpu::ComputePipeline,
    pub paint_layout: wgpu::BindGroupLayout,
    pub segments: MaskAndCover,
    pub stamps: MaskAndCover,
    pub ribbons: wgpu::RenderPipeline,
    pub tile_cover: wgpu::RenderPipeline,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device) -> Self {
        let entry = |binding: u32, visibility: ShaderStages| wgpu::BindGroupLayoutEntry {
            binding,
            visibility,
            ty: wgpu::BindingType::Buffer {
                ty: match binding {
                    0 => wgpu::BufferBindingType::Uniform,
                    _ => wgpu::BufferBindingType::Storage { read_only: true },
                },
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            count: None,
        };
        let paint_layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: Some("paint"),
            entries: &[
                entry(0, ShaderStages::VERTEX_FRAGMENT),
                entry(1, ShaderStages::VERTEX),
                entry(2, ShaderStages::VERTEX),
                entry(3, ShaderStages::FRAGMENT),
                entry(4, ShaderStages::VERTEX),
            ],
        });
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: Some("paint"),
            bind_group_layouts: &[Some(&paint_layout)],
            immediate_size: 0,
        });
        let module = Shader::Paint.compile(device);
        let component = |src_factor, dst_factor, operation| BlendComponent {
            src_factor,
            dst_factor,
            operation,
        };
        let pipeline =
            |entry_points: [&str; 2], color: BlendComponent, alpha: BlendComponent, write_mask| {
                let target = wgpu::ColorTargetState {
                    format: FORMAT,
                    blend: Some(BlendState { color, alpha }),
                    write_mask,
                };
                render_pipeline(
                    device,
                    &module,
                    PipelineKind::Flat(Some(&layout)),
                    entry_points,
                    target,
                )
            };
        let largest = component(BlendFactor::One, BlendFactor::One, BlendOperation::Max);
        let by_mask =
            component(BlendFactor::DstAlpha, BlendFactor::OneMinusDstAlpha, BlendOperation::Add);
        let mask =
            |entry_points: [&str; 2]| pipeline(entry_points, largest, largest, ColorWrites::ALPHA);
        let cover = |vertex: &str| {
            pipeline([vertex, "cover"], by_mask, BlendComponent::REPLACE, ColorWrites::ALL)
        };
        Self {
            expand: Shader::Expand.compute_pipeline(device, "expand"),
            segments: MaskAndCover {
                mask: mask(["segment_vertex", "segment_mask"]),
                cover: cover("segment_cover"),
            },
            stamps: MaskAndCover {
                mask: mask(["stamp_vertex", "stamp_mask"]),
                cover: cover("stamp_cover"),
            },
            ribbons: pipeline(
                ["ribbon_vertex", "ribbon"],
                BlendState::ALPHA_BLENDING.color,
                BlendComponent::REPLACE,
                ColorWrites::COLOR,
            ),
            tile_cover: cover("tile_cover"),
            paint_layout,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum PipelineKind<'a> {
    /// Triangles in the plane. With no layout, the shader's own is taken.
    Flat(Option<&'a wgpu::PipelineLayout>),
    /// Strips of triangles, with several samples and a depth test.
    Solid,
}

/// A pipeline with no vertex buffer and one target.
pub(super) fn render_pipeline(
    device: &wgpu::Device,
    module: &wgpu::ShaderModule,
    kind: PipelineKind<'_>,
    [vertex, fragment]: [&str; 2],
    target: wgpu::ColorTargetState,
) -> wgpu::RenderPipeline {
    let compilation_options = wgpu::PipelineCompilationOptions::default();
    let (layout, is_solid) = match kind {
        PipelineKind::Flat(layout) => (layout, false),
        PipelineKind::Solid => (None, true),
    };
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some(vertex),
        layout,
        vertex: wgpu::VertexState {
            module,
            entry_point: Some(vertex),
            compilation_options: compilation_options.clone(),
            buffers: &[],
        },
        primitive: wgpu::PrimitiveState {
            topology: if is_solid {
                wgpu::PrimitiveTopology::TriangleStrip
            } else {
                Default::default()
            },
            ..Default::default()
        },
        depth_stencil: is_solid.then(|| wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Less),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: wgpu::MultisampleState {
            count: if is_solid { SAMPLE_COUNT } else { 1 },
            ..Default::default()
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some(fragment),
            compilation_options,
            targets: &[Some(target)],
        }),
        multiview_mask: None,
        cache: None,
    })
}

/// A pass with one target.
pub(crate) fn begin_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    view: &wgpu::TextureView,
    load: wgpu::LoadOp<wgpu::Color>,
) -> wgpu::RenderPass<'a> {
    let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: None,
            ops,
        })],
        ..Default::default()
    })
}

/// A texture that pictures are drawn or copied to, made anew only when the size changes.
#[derive(Debug, Default)]
pub(crate) struct RenderTarget(Option<wgpu::TextureView>);

impl RenderTarget {
    /// The texture that was last asked for.
    pub(super) fn view(&self) -> Option<&wgpu::TextureView> {
        self.0.as_ref()
    }

    pub fn sized(&mut self, device: &wgpu::Device, size: [u32; 2]) -> &wgpu::TextureView {
        self.sampled(device, size, FORMAT, 1)
    }

    /// A target must always be asked for the same format and count.
    pub(super) fn sampled(
        &mut self,
        device: &wgpu::Device,
        [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
        sample_count: u32,
    ) -> &wgpu::TextureView {
        use wgpu::TextureUsages as Usages;
        let shared = Usages::TEXTURE_BINDING | Usages::COPY_SRC | Usages::COPY_DST;
        let size = wgpu::Extent3d { width, height, depth_or_array_layers: 1 };
        self.0.take_if(|view| view.texture().size() != size);
        self.0.get_or_insert_with(|| {
            let descriptor = wgpu::TextureDescriptor {
                label: Some("picture"),
                size,
                mip_level_count: 1,
                sample_count,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: Usages::RENDER_ATTACHMENT
                    | if sample_count == 1 { shared } else { Usages::empty() },
                view_formats: &[],
            };
            device.create_texture(&descriptor).create_view(&Default::default())
        })
    }
}
