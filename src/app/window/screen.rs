//! A window's surface, and egui on it.

use std::sync::Arc;
use std::time::Duration;

use winit::window::Window;

use crate::render::gpu::pipelines::begin_pass;
use crate::{Gpu, RenderError};

pub(super) struct Screen {
    pub window: Arc<Window>,
    pub gpu: Gpu,
    instance: wgpu::Instance,
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    is_configured: bool,
    pub context: egui::Context,
    pub input: egui_winit::State,
    renderer: egui_wgpu::Renderer,
    /// The scene's picture, as egui knows it.
    pub picture: Option<(egui::TextureId, wgpu::TextureView)>,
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
        let (gpu, adapter) = Gpu::first_of(usable).map_err(|error| error.to_string())?;
        let surface = surface.map_err(|error| error.to_string())?;
        let mut configuration = surface
            .get_default_config(&adapter, 1, 1)
            .ok_or("the adapter cannot draw to the window")?;
        let formats = surface.get_capabilities(&adapter).formats;
        let plain = [wgpu::TextureFormat::Bgra8Unorm, wgpu::TextureFormat::Rgba8Unorm];
        configuration.format = plain
            .into_iter()
            .find(|format| formats.contains(format))
            .unwrap_or(configuration.format);
        configuration.present_mode = wgpu::PresentMode::AutoVsync;
        configuration.desired_maximum_frame_latency = 1;
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let renderer = egui_wgpu::Renderer::new(&gpu.device, configuration.format, options);
        let context = egui::Context::default();
        let (scale, side) = (window.scale_factor() as f32, gpu.limits.texture_side as usize);
        let input = egui_winit::State::new(
            context.clone(),
            egui::ViewportId::ROOT,
            &*window,
            Some(scale),
            None,
            Some(side),
        );
        // A click's length is measured in frames, and a slow one must not turn it into a long press.
        context.options_mut(|options| options.input_options.max_click_duration = 4.0);
        Ok(Self {
            window,
            gpu,
            instance,
            surface,
            configuration,
            is_configured: false,
            context,
            input,
            renderer,
            picture: None,
        })
    }

    pub fn set_picture(&mut self, view: wgpu::TextureView) {
        if self.picture.as_ref().is_none_or(|(_, known)| *known != view) {
            let id = self.renderer.register_native_texture(
                &self.gpu.device,
                &view,
                wgpu::FilterMode::Nearest,
            );
            if let Some((old, _)) = self.picture.replace((id, view)) {
                self.renderer.free_texture(&old);
            }
        }
    }

    /// The size in pixels, unless the window has no area.
    pub fn size(&self) -> Option<[u32; 2]> {
        let size: [u32; 2] = self.window.inner_size().into();
        (!size.contains(&0)).then(|| size.map(|side| side.min(self.gpu.limits.texture_side)))
    }

    /// Runs the interface once and shows it. Returns how soon it wants to run again.
    pub fn present(
        &mut self,
        interface: impl FnMut(&mut egui::Ui),
    ) -> Result<Duration, RenderError> {
        let mut input = self.input.take_egui_input(&self.window);
        self.input.egui_input_mut().events = super::pacing::hold_back(&mut input.events);
        if !self.input.egui_input().events.is_empty() {
            self.window.request_redraw();
        }
        let mut output = self.context.run_ui(input, interface);
        self.input.handle_platform_output(&self.window, output.platform_output);
        let (device, queue) = (self.gpu.device.clone(), self.gpu.queue.clone());
        for (id, deltas) in std::mem::take(&mut output.textures_delta.set) {
            for delta in &deltas {
                self.renderer.update_texture(&device, &queue, id, delta);
            }
        }
        let freed = std::mem::take(&mut output.textures_delta.free);
        if let Some(frame) = self.acquire()? {
            let meshes = self.context.tessellate(output.shapes, output.pixels_per_point);
            let size_in_pixels = [self.configuration.width, self.configuration.height];
            let screen = egui_wgpu::ScreenDescriptor {
                size_in_pixels,
                pixels_per_point: output.pixels_per_point,
            };
            self.gpu.submit(|encoder| {
                self.renderer.update_buffers(&device, &queue, encoder, &meshes, &screen);
                let view = frame.texture.create_view(&Default::default());
                let mut pass = begin_pass(encoder, &view, wgpu::LoadOp::Clear(wgpu::Color::BLACK))
                    .forget_lifetime();
                self.renderer.render(&mut pass, &meshes, &screen);
            });
            self.window.pre_present_notify();
            queue.present(frame);
        }
        for id in &freed {
            self.renderer.free_texture(id);
        }
        self.gpu.check()?;
        Ok(output
            .viewport_output
            .get(&egui::ViewportId::ROOT)
            .map_or(Duration::MAX, |viewport| viewport.repaint_delay))
    }

    /// The next texture of the surface, unless there is nothing to show it on just now.
    fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>, RenderError> {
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
                    self.surface = surface.map_err(|error| RenderError::Gpu(error.to_string()))?;
                }
                Outcome::Validation => self.gpu.check()?,
            }
            self.is_configured = false;
        }
        if !self.is_configured {
            self.gpu.wait()?;
        }
        self.window.request_redraw();
        Ok(None)
    }
}
