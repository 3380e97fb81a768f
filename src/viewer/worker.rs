//! The thread that turns scenes into pictures.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use crate::drawing::Drawing;
use crate::drawing::camera::Camera;
use crate::drawing::stage::Stage;
use crate::render::gpu::pipelines::Target;
use crate::render::{Canvas, Engine};
use crate::{Curve, Gpu, Options, Picture, RenderError, Scene};

/// The event that tells the window that a picture is ready.
#[derive(Debug)]
pub(super) struct Wake;

#[derive(Debug)]
pub(super) struct Request {
    pub scene: Scene,
    pub options: Options,
}

/// What a picture shows, for finding things under the cursor.
#[derive(Clone, Debug)]
pub(super) struct Shown {
    pub camera: Camera,
    pub options: Options,
    /// The visible nodes in view coordinates, each after its group's position.
    pub outlines: Vec<(usize, Curve)>,
}

impl Shown {
    pub fn draw(
        stage: &mut Stage,
        Request { scene, options }: &Request,
    ) -> Result<(Self, Drawing), RenderError> {
        let drawing: Drawing = stage.draw(scene, options)?;
        let camera: Camera = stage.camera(scene, options)?.0;
        Ok((Self { camera, options: *options, outlines: stage.outlines() }, drawing))
    }
}

#[derive(Debug)]
pub(super) struct Finished {
    pub shown: Shown,
    pub picture: wgpu::TextureView,
    pub time: Duration,
}

#[derive(Debug)]
pub(super) struct Worker {
    requests: Sender<Request>,
    results: Receiver<Result<Finished, RenderError>>,
    /// When the picture being made was asked for.
    pub busy_since: Option<Instant>,
}

impl Worker {
    /// Pictures end up on `gpu` either way; `draws_on_gpu` says whether they are drawn there.
    pub fn spawn(gpu: Gpu, draws_on_gpu: bool, wake: impl Fn() + Send + 'static) -> Self {
        let ((requests, inbox), (outbox, results)) = (channel::<Request>(), channel());
        std::thread::spawn(move || {
            let canvas: Canvas = Canvas::new(draws_on_gpu.then_some(&gpu));
            let mut studio: Studio = Studio {
                gpu,
                canvas,
                stage: Stage::default(),
                pixels: Picture::default(),
                target: Target::default(),
            };
            for request in inbox {
                outbox.send(studio.make(&request)).ok();
                wake();
            }
        });
        Self { requests, results, busy_since: None }
    }

    pub fn start(&mut self, request: Request) {
        self.busy_since = self.requests.send(request).ok().map(|()| Instant::now());
    }

    pub fn finished(&mut self) -> Option<Result<Finished, RenderError>> {
        self.results.try_recv().ok().inspect(|_| self.busy_since = None)
    }
}

struct Studio {
    gpu: Gpu,
    stage: Stage,
    canvas: Canvas,
    pixels: Picture,
    target: Target,
}

impl Studio {
    fn make(&mut self, request: &Request) -> Result<Finished, RenderError> {
        let started: Instant = Instant::now();
        let (shown, mut drawing): (Shown, Drawing) = Shown::draw(&mut self.stage, request)?;
        drawing.background.alpha = 1.0;
        let picture: wgpu::TextureView = if let Engine::Gpu(painter) = &mut self.canvas.engine {
            self.canvas.stamps.update(&drawing);
            painter.draw(&drawing, &self.canvas.stamps)?
        } else {
            self.canvas.paint_all(&drawing, &mut self.pixels)?;
            let view: &wgpu::TextureView = self.target.sized(&self.gpu.device, drawing.size);
            let layout = wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(4 * drawing.size[0]),
                rows_per_image: None,
            };
            self.gpu.queue.write_texture(
                view.texture().as_image_copy(),
                self.pixels.rgba(),
                layout,
                view.texture().size(),
            );
            self.gpu.queue.submit([]);
            view.clone()
        };
        Ok(Finished { shown, picture, time: started.elapsed() })
    }
}
