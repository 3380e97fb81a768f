//! The thread that turns scenes into pictures.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use crate::display::cache::SceneCache;
use crate::editor::viewport::Shown;
use crate::render::gpu::pipelines::RenderTarget;
use crate::render::{Rasterizer, RasterizerBackend};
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
            && a.version() == b.version()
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
    pub instances: usize,
    pub points: u32,
}

impl Cost {
    pub fn total(&self) -> Duration {
        self.walk + self.paint + self.gpu
    }
}

#[derive(Debug)]
pub(super) struct RenderThread {
    requests: Sender<Request>,
    results: Receiver<Result<Finished, RenderError>>,
    /// When the picture being made was asked for.
    pub busy_since: Option<Instant>,
}

impl Drop for RenderThread {
    /// Gives the thread time to let go of the GPU: a driver may crash if the process ends meanwhile.
    /// One that takes longer is deep in a walk, and not in the driver.
    fn drop(&mut self) {
        self.requests = channel().0;
        while self.results.recv_timeout(Duration::from_secs(2)).is_ok() {}
    }
}

impl RenderThread {
    /// Pictures end up on `gpu`, wherever they are drawn.
    pub fn spawn(gpu: Gpu, wake: impl Fn() + Send + 'static) -> Self {
        let ((requests, inbox), (outbox, results)) = (channel::<Request>(), channel());
        std::thread::spawn(move || {
            let mut render_worker = RenderWorker {
                gpu,
                rasterizers: [None, None],
                cache: SceneCache::default(),
                pixels: Picture::default(),
                target: RenderTarget::default(),
            };
            for request in inbox {
                outbox.send(render_worker.make(&request)).ok();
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

struct RenderWorker {
    gpu: Gpu,
    cache: SceneCache,
    /// For the CPU and the GPU, once they have been used.
    rasterizers: [Option<Rasterizer>; 2],
    pixels: Picture,
    target: RenderTarget,
}

impl RenderWorker {
    fn make(&mut self, request: &Request) -> Result<Finished, RenderError> {
        let started = Instant::now();
        let (shown, mut display_list) =
            Shown::draw(&mut self.cache, &request.scene, &request.options)?;
        display_list.background.alpha = 1.0;
        let walk = started.elapsed();
        let rasterizer = self.rasterizers[usize::from(request.on_gpu)]
            .get_or_insert_with(|| Rasterizer::new(request.on_gpu.then_some(&self.gpu)));
        let picture = if let RasterizerBackend::Gpu(on_gpu) = &mut rasterizer.backend {
            rasterizer.stamps.update(&display_list);
            on_gpu.draw(&display_list, &rasterizer.stamps)?
        } else {
            rasterizer.paint_all(&display_list, &mut self.pixels)?;
            let view = self.target.sized(&self.gpu.device, display_list.size);
            let layout = wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(4 * display_list.size[0]),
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
        let strokes = &display_list.content.strokes;
        let cost = Cost {
            walk,
            paint: painted - walk,
            gpu: started.elapsed() - painted,
            visited: display_list.visited,
            instances: strokes.list.len(),
            points: strokes.point_count()
                + display_list.solids.iter().map(|solid| solid.mesh.len() as u32).sum::<u32>(),
        };
        Ok(Finished { shown, picture, cost })
    }
}
