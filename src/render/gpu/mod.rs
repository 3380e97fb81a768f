//! The GPU: opening an adapter, and waiting for its work.

mod batch;
mod blit;
mod buffers;
mod job;
pub(crate) mod pipelines;
pub(crate) mod rasterizer;
pub(crate) mod shaders;
mod solids;
#[cfg(feature = "cli")]
mod stopwatch;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::error::RenderError;
pub use job::GpuJob;
pub(crate) use job::Kernel;
#[cfg(feature = "cli")]
pub(crate) use stopwatch::Phases;

/// The most that one shader binds.
const STORAGE_BUFFERS: u32 = 5;

/// An open graphics adapter. Clones share it.
///
/// ```
/// use massic::{Conic, Gpu, Polygon, Scheme, Subdivision};
///
/// let arcs = vec![Conic::ellipse([0.0, 0.0], [2.0, 1.0], 0.0)?; 1000];
/// let level = Subdivision::new(&arcs, Scheme::Affine, 8, Polygon::Vertices)?;
/// let points = Gpu::new()?.subdivide::<f32>(&level)?.read()?;
/// assert!(points.iter().all(|[x, y]| ((x / 2.0).hypot(*y) - 1.0).abs() < 1e-6));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Gpu {
    pub(crate) device: wgpu::Device,
    pub(crate) queue: wgpu::Queue,
    pub(crate) info: wgpu::AdapterInfo,
    pub(crate) limits: Limits,
    /// The first error since the last check.
    failure: Arc<Mutex<Option<String>>>,
    /// Each kernel in `f32` and `f64`, compiled when it is first used.
    kernels: Arc<[[OnceLock<wgpu::ComputePipeline>; 2]; Kernel::COUNT]>,
}

/// The limits that work is cut to fit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub buffer_bytes: usize,
    pub workgroups: usize,
    pub texture_side: u32,
}

/// `WGPU_BACKEND` in the environment narrows the graphics interfaces that are tried.
pub(crate) fn instance() -> wgpu::Instance {
    wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env())
}

/// The adapters that can run the shaders, the most promising first.
pub(crate) fn adapters(instance: &wgpu::Instance) -> Vec<wgpu::Adapter> {
    pollster::block_on(request_adapters(instance))
}

async fn request_adapters(instance: &wgpu::Instance) -> Vec<wgpu::Adapter> {
    use wgpu::{DeviceType, DownlevelFlags};
    let needed = DownlevelFlags::COMPUTE_SHADERS
        | DownlevelFlags::VERTEX_STORAGE
        | DownlevelFlags::FRAGMENT_STORAGE;
    let mut found = instance.enumerate_adapters(wgpu::Backends::all()).await;
    found.retain(|adapter| adapter.get_downlevel_capabilities().flags.contains(needed));
    let order = [
        DeviceType::DiscreteGpu,
        DeviceType::IntegratedGpu,
        DeviceType::VirtualGpu,
        DeviceType::Other,
        DeviceType::Cpu,
    ];
    found.sort_by_cached_key(|adapter| {
        let info = adapter.get_info();
        (order.iter().position(|kind| *kind == info.device_type), info.backend == wgpu::Backend::Gl)
    });
    found
}

pub(crate) fn is_software(info: &wgpu::AdapterInfo) -> bool {
    info.device_type == wgpu::DeviceType::Cpu
}

impl Gpu {
    /// Opens the best adapter, which may be a software one.
    ///
    /// # Errors
    /// If there is none.
    pub fn new() -> Result<Self, RenderError> {
        pollster::block_on(Self::request())
    }

    /// Like [`Self::new`], for an async program: it awaits the adapter and the device, on any executor.
    ///
    /// # Errors
    /// If there is no adapter.
    pub async fn request() -> Result<Self, RenderError> {
        let adapters = request_adapters(&instance()).await;
        Self::request_first_of(adapters).await.map(|(gpu, _)| gpu)
    }

    /// Works on a device that the program has opened itself, which stays in charge of its errors.
    /// Shaders compute in `f64` only if it has [`wgpu::Features::SHADER_F64`].
    ///
    /// # Errors
    /// If its limits leave no room for compute shaders, as those for WebGL do.
    pub fn from_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self, RenderError> {
        let limits = device.limits();
        if limits.max_storage_buffers_per_shader_stage < STORAGE_BUFFERS
            || limits.max_compute_invocations_per_workgroup < shaders::WORKGROUP_SIZE
        {
            return Err(RenderError::Gpu(format!(
                "the device needs compute shaders with {STORAGE_BUFFERS} storage buffers; open it with wgpu's default limits"
            )));
        }
        Ok(Self::sharing(device.clone(), queue.clone()))
    }

    fn sharing(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let limits = device.limits();
        let limits = Limits {
            buffer_bytes: limits.max_storage_buffer_binding_size.min(limits.max_buffer_size)
                as usize,
            workgroups: limits.max_compute_workgroups_per_dimension as usize,
            texture_side: limits.max_texture_dimension_2d,
        };
        Self {
            info: device.adapter_info(),
            device,
            queue,
            limits,
            failure: Arc::default(),
            kernels: Arc::default(),
        }
    }

    /// The device, for making textures to draw into.
    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// The queue that all work is submitted to.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue
    }

    /// Opens the best adapter that is real hardware, if there is one.
    pub fn hardware() -> Option<Self> {
        let hardware =
            adapters(&instance()).into_iter().filter(|adapter| !is_software(&adapter.get_info()));
        Self::first_of(hardware).ok().map(|(gpu, _)| gpu)
    }

    /// The adapter's name, as its driver gives it.
    pub fn name(&self) -> &str {
        &self.info.name
    }

    /// Whether the adapter runs on the CPU, so that its timings say nothing about a GPU.
    pub fn is_software(&self) -> bool {
        is_software(&self.info)
    }

    /// Whether its shaders can compute in `f64`.
    pub fn has_f64(&self) -> bool {
        self.device.features().contains(wgpu::Features::SHADER_F64)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn has_timestamps(&self) -> bool {
        self.device.features().contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    /// The first adapter that opens.
    pub(crate) fn first_of(
        adapters: impl IntoIterator<Item = wgpu::Adapter>,
    ) -> Result<(Self, wgpu::Adapter), RenderError> {
        pollster::block_on(Self::request_first_of(adapters))
    }

    async fn request_first_of(
        adapters: impl IntoIterator<Item = wgpu::Adapter>,
    ) -> Result<(Self, wgpu::Adapter), RenderError> {
        let mut failure = RenderError::NoAdapter("none that runs compute shaders".into());
        for adapter in adapters {
            match Self::open(&adapter).await {
                Ok(gpu) => return Ok((gpu, adapter)),
                Err(error) => {
                    failure =
                        RenderError::NoAdapter(format!("{}: {error}", adapter.get_info().name))
                }
            }
        }
        Err(failure)
    }

    async fn open(adapter: &wgpu::Adapter) -> Result<Self, wgpu::RequestDeviceError> {
        let limits = wgpu::Limits::default()
            .or_worse_values_from(&adapter.limits())
            .using_resolution(adapter.limits());
        let (device, queue) = adapter
            .request_device(&wgpu::DeviceDescriptor {
                label: Some("massic"),
                required_features: adapter.features()
                    & (wgpu::Features::SHADER_F64 | wgpu::Features::TIMESTAMP_QUERY),
                required_limits: limits,
                ..Default::default()
            })
            .await?;
        let gpu = Self::sharing(device, queue);
        let recorder = || {
            let failure = gpu.failure.clone();
            move |message: String| {
                failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(message);
            }
        };
        let (on_error, on_loss) = (recorder(), recorder());
        gpu.device
            .on_uncaptured_error(Arc::new(move |error: wgpu::Error| on_error(error.to_string())));
        gpu.device.set_device_lost_callback(move |_, message| {
            on_loss(format!("the device was lost: {message}"))
        });
        Ok(gpu)
    }

    /// Fails if the device has reported an error since the last check.
    pub(crate) fn check(&self) -> Result<(), RenderError> {
        let failure = self.failure.lock().unwrap_or_else(PoisonError::into_inner).take();
        failure.map_or(Ok(()), |message| Err(RenderError::Gpu(message)))
    }

    /// Waits for all submitted work.
    pub(crate) fn wait(&self) -> Result<(), RenderError> {
        let outcome = self.device.poll(wgpu::PollType::wait_indefinitely());
        self.check()?;
        outcome.map(drop).map_err(|error| RenderError::Gpu(error.to_string()))
    }

    pub(crate) fn submit(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        record(&mut encoder);
        self.queue.submit([encoder.finish()]);
    }

    /// Waits for the first `bytes` of a buffer, and lends them to `read`.
    pub(crate) fn read<R>(
        &self,
        buffer: &wgpu::Buffer,
        bytes: usize,
        read: impl FnOnce(&[u8]) -> R,
    ) -> Result<R, RenderError> {
        buffer.map_async(wgpu::MapMode::Read, ..bytes as u64, drop);
        self.wait()?;
        let view = buffer
            .get_mapped_range(..bytes as u64)
            .map_err(|error| RenderError::Gpu(error.to_string()))?;
        let result = read(&view);
        drop(view);
        buffer.unmap();
        Ok(result)
    }
}
