//! A window's surface, and copying pictures to it.

use std::sync::Arc;

use winit::window::Window;

use super::ViewerError;
use crate::Gpu;
use crate::render::gpu::pipelines::{begin_pass, render_pipeline};
use crate::render::gpu::shaders::Shader;

pub(super) struct Screen {
    pub window: Arc<Window>,
    pub gpu: Gpu,
    instance: wgpu::Instance,
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    is_configured: bool,
    pipeline: wgpu::RenderPipeline,
}

impl Screen {
    pub fn new(
        window: Arc<Window>,
        display: winit::event_loop::OwnedDisplayHandle,
    ) -> Result<Self, String> {
        let instance = wgpu::Instance::new(
            wgpu::InstanceDescriptor::new_with_display_handle_from_env(Box::new(display)),
        );
        let surface = instance.create_surface(window.clone());
        let adapters = crate::render::gpu::adapters(&instance).into_iter();
        let usable = adapters.filter(|adapter| {
            surface.as_ref().is_ok_and(|surface| adapter.is_surface_supported(surface))
        });
        let (gpu, adapter): (Gpu, wgpu::Adapter) =
            Gpu::first_of(usable).map_err(|error| error.to_string())?;
        let surface: wgpu::Surface<'static> = surface.map_err(|error| error.to_string())?;
        let mut configuration = surface
            .get_default_config(&adapter, 1, 1)
            .ok_or("the adapter cannot draw to the window")?;
        let formats: Vec<wgpu::TextureFormat> = surface.get_capabilities(&adapter).formats;
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        configuration.format = plain
            .into_iter()
            .find(|format| formats.contains(format))
            .unwrap_or(configuration.format);
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        configuration.desired_maximum_frame_latency = 1;
        let constants = [("SURFACE_ENCODES", f64::from(u8::from(configuration.format.is_srgb())))];
        let module: wgpu::ShaderModule = Shader::Present.compile(&gpu.device);
        let pipeline = render_pipeline(
            &gpu.device,
            &module,
            None,
            ["corner", "copy"],
            configuration.format.into(),
            &constants,
        );
        Ok(Self { window, gpu, instance, surface, configuration, is_configured: false, pipeline })
    }

    /// The size in pixels, unless the window has no area.
    pub fn size(&self) -> Option<[u32; 2]> {
        let size: [u32; 2] = self.window.inner_size().into();
        (!size.contains(&0)).then(|| size.map(|side| side.min(self.gpu.limits.texture_side)))
    }

    pub fn present(&mut self, picture: &wgpu::TextureView) -> Result<(), ViewerError> {
        let Some(frame) = self.acquire()? else { return Ok(()) };
        let bindings: wgpu::BindGroup =
            self.gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &self.pipeline.get_bind_group_layout(0),
                entries: &[wgpu::BindGroupEntry {
                    binding: 0,
                    resource: wgpu::BindingResource::TextureView(picture),
                }],
            });
        self.gpu.submit(|encoder| {
            let view: wgpu::TextureView = frame.texture.create_view(&Default::default());
            let mut pass: wgpu::RenderPass<'_> =
                begin_pass(encoder, &view, wgpu::LoadOp::Clear(wgpu::Color::BLACK));
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, &bindings, &[]);
            pass.draw(0..3, 0..1);
        });
        self.window.pre_present_notify();
        self.gpu.queue.present(frame);
        Ok(self.gpu.check()?)
    }

    /// The next texture of the surface, unless there is nothing to show it on just now.
    fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>, ViewerError> {
        use wgpu::CurrentSurfaceTexture as Outcome;
        for _ in 0..3 {
            let Some(size) = self.size() else { return Ok(None) };
            if !self.is_configured || size != [self.configuration.width, self.configuration.height]
            {
                [self.configuration.width, self.configuration.height] = size;
                self.surface.configure(&self.gpu.device, &self.configuration);
                // The window may have changed size again, or the worker submitted meanwhile.
                self.is_configured = self.gpu.check().is_ok();
                if !self.is_configured {
                    continue;
                }
            }
            match self.surface.get_current_texture() {
                Outcome::Success(frame) | Outcome::Suboptimal(frame) => return Ok(Some(frame)),
                Outcome::Occluded => return Ok(None),
                Outcome::Timeout => break,
                Outcome::Outdated => {}
                Outcome::Lost => {
                    let surface = self.instance.create_surface(self.window.clone());
                    self.surface =
                        surface.map_err(|error| ViewerError::Failed(error.to_string()))?;
                }
                Outcome::Validation => self.gpu.check()?,
            }
            self.is_configured = false;
        }
        self.window.request_redraw();
        Ok(None)
    }
}
