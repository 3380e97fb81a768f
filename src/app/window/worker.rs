//! The thread that turns scenes into pictures.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use crate::display::Drawing;
use crate::display::camera::Camera;
use crate::display::space::eye::Eye;
use crate::display::stage::{Outline, Stage};
use crate::render::gpu::pipelines::Target;
use crate::render::{Canvas, Engine};
use crate::scene::group::same_groups;
use crate::{Gpu, Options, Picture, RenderError, Scene};

/// The event that tells the window that another thread has something for it.
#[derive(Debug)]
pub(super) struct Wake;

#[derive(Clone, Debug)]
pub(super) struct Request {
    pub scene: Scene,
    pub options: Options,
    pub on_gpu: bool,
}

impl Request {
    /// Whether the two give the same picture.
    pub fn is_like(&self, other: &Self) -> bool {
        let (a, b) = (&self.scene, &other.scene);
        (self.options, self.on_gpu, &a.view, &a.canvas)
            == (other.options, other.on_gpu, &b.view, &b.canvas)
            && same_groups(&a.groups, &b.groups)
            && a.surfaces == b.surfaces
    }
}

/// What a picture shows, for finding things under the cursor.
#[derive(Clone, Debug)]
pub(super) struct Shown {
    pub camera: Camera,
    /// What counts instead of the camera, if the scene has surfaces.
    pub eye: Option<Eye>,
    pub options: Options,
    pub outlines: Vec<Outline>,
}

impl Shown {
    pub fn draw(
        stage: &mut Stage,
        Request { scene, options, .. }: &Request,
    ) -> Result<(Self, Drawing), RenderError> {
        let drawing = stage.draw(scene, options)?;
        let camera = stage.camera(scene, options)?.0;
        let eye = scene.is_in_space().then(|| Eye::of(scene, options.size));
        Ok((Self { camera, eye, options: *options, outlines: stage.outlines() }, drawing))
    }
}

#[derive(Debug)]
pub(super) struct Finished {
    pub shown: Shown,
    pub picture: wgpu::TextureView,
    pub cost: Cost,
}

/// What a picture took.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cost {
    /// Walking the trees, and then drawing or giving the GPU its orders.
    pub walk: Duration,
    pub paint: Duration,
    /// The wait for the GPU, which only copies the picture if the CPU drew it.
    pub gpu: Duration,
    pub visited: usize,
    pub pieces: usize,
    pub points: u32,
}

impl Cost {
    pub fn total(&self) -> Duration {
        self.walk + self.paint + self.gpu
    }
}

#[derive(Debug)]
pub(super) struct Worker {
    requests: Sender<Request>,
    results: Receiver<Result<Finished, RenderError>>,
    /// When the picture being made was asked for.
    pub busy_since: Option<Instant>,
}

impl Drop for Worker {
    /// Gives the thread time to let go of the GPU: a driver may crash if the process ends meanwhile.
    /// One that takes longer is deep in a walk, and not in the driver.
    fn drop(&mut self) {
        self.requests = channel().0;
        while self.results.recv_timeout(Duration::from_secs(2)).is_ok() {}
    }
}

impl Worker {
    /// Pictures end up on `gpu`, wherever they are drawn.
    pub fn spawn(gpu: Gpu, wake: impl Fn() + Send + 'static) -> Self {
        let ((requests, inbox), (outbox, results)) = (channel::<Request>(), channel());
        std::thread::spawn(move || {
            let mut studio = Studio {
                gpu,
                canvases: [None, None],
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
    /// For the CPU and the GPU, once they have been used.
    canvases: [Option<Canvas>; 2],
    pixels: Picture,
    target: Target,
}

impl Studio {
    fn make(&mut self, request: &Request) -> Result<Finished, RenderError> {
        let started = Instant::now();
        let (shown, mut drawing) = Shown::draw(&mut self.stage, request)?;
        drawing.background.alpha = 1.0;
        let walk = started.elapsed();
        let canvas = self.canvases[usize::from(request.on_gpu)]
            .get_or_insert_with(|| Canvas::new(request.on_gpu.then_some(&self.gpu)));
        let picture = if let Engine::Gpu(painter) = &mut canvas.engine {
            canvas.stamps.update(&drawing);
            painter.draw(&drawing, &canvas.stamps)?
        } else {
            canvas.paint_all(&drawing, &mut self.pixels)?;
            let view = self.target.sized(&self.gpu.device, drawing.size);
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
        let painted = started.elapsed();
        self.gpu.wait()?;
        let strokes = &drawing.content.strokes;
        let cost = Cost {
            walk,
            paint: painted - walk,
            gpu: started.elapsed() - painted,
            visited: drawing.visited,
            pieces: strokes.list.len(),
            points: strokes.point_count()
                + drawing.solids.iter().map(|solid| solid.mesh.len() as u32).sum::<u32>(),
        };
        Ok(Finished { shown, picture, cost })
    }
}
